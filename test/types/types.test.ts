import { describe, test } from "vitest";
import { launch, root } from "../support/process.js";
import { expectOnlyMarkedErrors } from "./marked.js";

describe.each([
  ["5.9", "typescript"],
  ["7", "typescript-7"],
])("TypeScript %s", (_version, compiler) => {
  test("infers exact types, and rejects each mistake on its own line with a short message", async () => {
    const { stdout } = await launch([`node_modules/${compiler}/bin/tsc`, "-p", "test/types", "--pretty", "false"])
      .exited;
    const files = ["mistakes", "client-mistakes", "abstraction-mistakes", "application-mistakes"].map(
      (name) => `test/types/${name}.ts`,
    );
    expectOnlyMarkedErrors(stdout, root, files);
  });
});
