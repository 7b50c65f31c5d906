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
