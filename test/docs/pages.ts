// Reads the manual's code blocks, so that tests run what the pages show.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../support/process.js";

export const read = (page) => readFileSync(join(root, page), "utf8");

/** Each fenced block, with its `##` heading, and the file that its first line names, as `// src/api.ts` does. */
export function blocksOf(page) {
  let section = "";
  return [...read(page).matchAll(/^## ([^\n]*)|^```(\w*)\n(.*?)^```/gms)].flatMap(([, heading, language, code]) => {
    section = heading ?? section;
    return heading ? [] : { section, language, code, file: /^\/\/ ([\w./-]+\.\w+)\n/.exec(code)?.[1] };
  });
}

/** The text of a block's file after it. A `diff` block changes the text before, and any other replaces it. */
export function applied({ language, code, file }, before) {
  if (language !== "diff") return code;
  const [removed, added] = ["-", "+"].map((sign) =>
    code
      .split("\n")
      .filter((line) => line.startsWith(sign))
      .map((line) => `${line.slice(1)}\n`)
      .join(""),
  );
  if (before?.split(removed).length !== 2) throw new Error(`${file} does not hold this exactly once:\n${removed}`);
  return before.replace(removed, () => added);
}

/** The TypeScript files that these blocks leave behind, by name. */
export function filesOf(blocks) {
  const files = {};
  for (const [index, block] of blocks.entries()) {
    if (!["ts", "typescript", "diff"].includes(block.language)) continue;
    const name = block.file ?? `block${index + 1}.ts`;
    files[name] = applied(block, files[name]);
  }
  return files;
}

/** Each command of a `console` block, with the answer shown below it. */
export const commandsIn = (code) =>
  code
    .split(/^\$ /m)
    .slice(1)
    .map((part) => part.trim().split("\n"))
    .map(([command, ...answer]) => ({ command, answer: answer.join("\n") }));

/** Spaces between JSON's tokens do not count, and `…` stands for any text: in JSON, within one string. */
export function patternOf(shown) {
  const isJson = /^[[{]/.test(shown);
  const text = isJson ? JSON.stringify(JSON.parse(shown)) : shown;
  const parts = text.split("…").map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${parts.join(isJson ? '[^"]+' : ".*")}$`, "s");
}

/** The recipes that install a tool, which this checkout lacks. `test/package/recipes.test.ts` compiles and runs them. */
export const TOOLS = {
  drizzle: "Run a request in a transaction",
  diff: "Fail CI on a breaking change",
  gateway: "Write OpenAPI 3.0",
  sockets: "Add WebSockets",
  otel: "Trace with OpenTelemetry",
  sentry: "Report faults to Sentry",
  lambda: "Run on AWS Lambda",
  vitest: "Test with vitest",
  jest: "Test with Jest",
};

export const needsNoTool = ({ section }) => !Object.values(TOOLS).includes(section);
