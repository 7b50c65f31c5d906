import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

/** A wrong event, and a mistake in a handler that is annotated with `Handler`, have no sentence of ours. */
const COMPILERS_OWN = ["tock", `Type '"conflict"' is not assignable`];

/** The mistakes that a file marks, each with its line and the words that its message has to hold. */
function marked(folder, file) {
  return readFileSync(join(folder, file), "utf8")
    .split("\n")
    .flatMap((line, index) => {
      const words = /^\s*\/\/ error: (.+)/.exec(line)?.[1];
      return words ? [{ place: `${file}:${index + 2}`, words }] : [];
    });
}

/** Expects the compiler, run in `folder`, to have printed one short message for each marked mistake, and no other. */
export function expectOnlyMarkedErrors(stdout, folder, files) {
  const errors = stdout
    .split(/\n(?=\S)/)
    .filter((text) => text.trim())
    .map((text) => ({ place: text.replace(/^(.*?)\((\d+),.*/s, "$1:$2"), text: text.trim() }));
  const expected = files.flatMap((file) => marked(folder, file));

  expect(errors.filter(({ place }) => !expected.some((mistake) => mistake.place === place))).toEqual([]);
  for (const { place, words } of expected) {
    const found = errors.filter((error) => error.place === place);
    expect
      .soft(
        found.map(({ text }) => text),
        place,
      )
      .toEqual([expect.stringContaining(words)]);
    expect.soft(found[0]?.text.split("\n").length, place).toBeLessThanOrEqual(9);
    if (!COMPILERS_OWN.includes(words)) expect.soft(found[0]?.text.length, place).toBeLessThan(800);
  }
}
