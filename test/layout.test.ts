import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/process.js";

const table = readFileSync(join(root, "docs/architecture.md"), "utf8").split("| Folder in `src` |")[1].split("\n\n")[0];
const order = table
  .split("\n")
  .flatMap((row) => [...(row.split("|")[1] ?? "").matchAll(/`(\w+)`/g)].map(([, name]) => name));
const files = readdirSync(join(root, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
const folderOf = (file) => file.split(sep)[0];

test("every source file but the index is in a folder that the architecture page lists", () => {
  expect(files.filter((file) => !order.includes(folderOf(file)))).toEqual(["index.ts"]);
});

test("imports, of types too, point up that list", () => {
  const imports = files
    .filter((file) => file !== "index.ts")
    .flatMap((file) =>
      [...readFileSync(join(root, "src", file), "utf8").matchAll(/(?:from |import\(?\s?)"(\.[^"]+)"/g)].map(
        ([, path]) => [file, join(dirname(file), path)],
      ),
    );
  const rank = (file) => (order.includes(folderOf(file)) ? order.indexOf(folderOf(file)) : order.length);
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([from, to]) => rank(to) > rank(from))).toEqual([]);
});

const textOf = (file) => readFileSync(join(root, "src", file), "utf8");

/** The files that a file imports. Types count too, unless `runTimeOnly`. */
function importsOf(file, runTimeOnly) {
  const imports = [...textOf(file).matchAll(/^(?:import|export) (type )?[^;]*?from "(\.[^"]+)\.js"/gm)];
  return imports.flatMap(([, isType, path]) => (isType && runTimeOnly ? [] : `${join(dirname(file), path)}.ts`));
}

test.each([
  ["at run time", files, true],
  ["of a request's way, even by types", files.filter((file) => /^(request|output|compile)/.test(file)), false],
])("no import goes in a circle %s", (_, among, runTimeOnly) => {
  // What imports nothing that is left cannot be in a circle.
  let left = among;
  for (let before = 0; before !== left.length; ) {
    before = left.length;
    const remaining = new Set(left);
    left = left.filter((file) => importsOf(file, runTimeOnly).some((other) => remaining.has(other)));
  }
  expect([among.length > 20, left]).toEqual([true, []]);
});

test("only send writes to the response, and only run calls it", () => {
  const usersOf = (pattern) =>
    files.filter((file) =>
      pattern.test(
        textOf(file)
          .replace(/\/\*.*?\*\/|\/\/.*/g, "")
          .replace(/^ *\/?\*.*/gm, ""),
      ),
    );
  const [send, run] = [join("output", "send.ts"), join("request", "run.ts")];
  const writing = "write|end|writeHead|flushHeaders|json|send|sendFile|sendStatus|redirect|status";
  expect(usersOf(new RegExp(`\\bres\\??\\.(?:(?:${writing})\\(|statusCode =[^=])|\\.pipe\\(res\\b`))).toEqual([send]);
  // The request's id and CORS are for every answer, those of plain Express routes too, so they are set beforehand.
  const heading = /\bres\??\.(?:setHeader|removeHeader|set|header|append|type|vary|location|cookie|clearCookie)\(/;
  expect(usersOf(heading).sort()).toEqual([send, join("request", "exchange.ts"), join("server", "cors.ts")]);
  expect(usersOf(/import {[^}]*\b(?:send|cutShort)\b[^}]*} from "[./]*(?:output\/)?send\.js"/)).toEqual([run]);
});
