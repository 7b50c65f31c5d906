import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { launch, root } from "../support/process.js";

/** The mistakes that a file marks, each with its line and the words that its message has to hold. */
function marked(file) {
  return readFileSync(`${root}${file}`, "utf8")
    .split("\n")
    .flatMap((line, index) => {
      const words = /^\s*\/\/ error: (.+)/.exec(line)?.[1];
      return words ? [{ place: `${file}:${index + 2}`, words }] : [];
    });
}

/** A wrong event, and a mistake in a handler that is annotated with `Handler`, have no sentence of ours. */
const COMPILERS_OWN = ["tock", `Type '"conflict"' is not assignable`];

describe.each([
  ["5.9", "typescript"],
  ["7", "typescript-7"],
])("TypeScript %s", (_version, compiler) => {
  test("infers exact types, and rejects each mistake on its own line with a short message", async () => {
    const { stdout } = await launch([`node_modules/${compiler}/bin/tsc`, "-p", "test/types", "--pretty", "false"])
      .exited;
    const errors = stdout
      .split(/\n(?=\S)/)
      .filter((text) => text.trim())
      .map((text) => ({ place: text.replace(/^(.*?)\((\d+),.*/s, "$1:$2"), text: text.trim() }));
    const expected = ["mistakes", "client-mistakes", "abstraction-mistakes"].flatMap((name) =>
      marked(`test/types/${name}.ts`),
    );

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
  });
});
