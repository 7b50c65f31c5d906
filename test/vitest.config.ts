import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL("..", import.meta.url));

/** Behaviour must not depend on how a request reaches its route, so these run both ways. */
const overHttp = ["test/{errors,compile,guards,input,output,middleware,faults}/**/*.test.ts"];

const project = (name: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, exclude: ["**/node_modules/**", ...exclude], env: { MODE_UNDER_TEST: name } },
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
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 10 } },
    projects: [
      project("mounted", overHttp),
      project("served", overHttp),
      project("other", ["test/**/*.test.ts"], [...overHttp, "test/{bench,browser,clients,package,parity}/**"]),
      project("conduit", ["examples/conduit/test/*.test.ts"]),
      project("tasks", ["examples/tasks/test/*.test.ts"]),
      project("web", ["examples/tasks/web/test/*.test.{ts,tsx}"]),
      project("browser", ["test/browser/*.test.ts"]),
      project("parity", ["test/parity/*.test.ts"]),
      project("clients", ["test/clients/*.test.ts"]),
      project("package", ["test/package/*.test.ts"]),
    ],
  },
});
