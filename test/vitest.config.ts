import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL("..", import.meta.url));

/** Behaviour must not depend on how a request reaches its route, so these run both ways. */
const overHttp = ["test/{errors,compile,guards,input,output,middleware,faults}/**/*.test.ts"];

/** These spend their time in compilers, in other processes or on generated cases. */
const slow = [
  "test/*/*.slow.test.ts",
  "test/{cli,cost,differential}/*.test.ts",
  "test/docs/manual.test.ts",
  "test/examples/small.test.ts",
  "test/openapi/generated-client.test.ts",
  "test/schema/internals.test.ts",
  "test/types/scale.test.ts",
];

const project = (name: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: {
    name,
    include,
    exclude: ["**/node_modules/**", ...exclude],
    env: { MODE_UNDER_TEST: name },
    // Installs from the registry take minutes.
    ...(name === "package" && { testTimeout: 900_000, hookTimeout: 900_000 }),
    // Files over HTTP undo whatever they change, so they can share one load of Express and zod.
    isolate: include !== overHttp,
  },
});

export default defineConfig({
  root,
  resolve: {
    alias: [
      { find: /^routeform$/, replacement: `${root}src/index.ts` },
      { find: /^routeform\/(\w+)$/, replacement: `${root}src/$1/index.ts` },
    ],
  },
  test: {
    // The default leaves a core idle, which on a small machine is half of them.
    maxWorkers: availableParallelism(),
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 10 } },
    projects: [
      project("mounted", overHttp, slow),
      project("served", overHttp, slow),
      project(
        "other",
        ["test/**/*.test.ts"],
        [...overHttp, ...slow, "test/{bench,browser,clients,leaks,package,parity}/**"],
      ),
      project("slow", slow),
      project("conduit", ["examples/conduit/test/*.test.ts"]),
      project("tasks", ["examples/tasks/test/*.test.ts"]),
      project("web", ["examples/tasks/web/test/*.test.{ts,tsx}"]),
      project("browser", ["test/browser/*.test.ts"]),
      project("leaks", ["test/leaks/*.test.ts"]),
      project("parity", ["test/parity/*.test.ts"]),
      project("clients", ["test/clients/*.test.ts"]),
      project("package", ["test/package/*.test.ts"]),
    ],
  },
});
