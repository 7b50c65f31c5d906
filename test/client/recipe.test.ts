// Runs the manual's own text.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { bearer, ok } from "routeform";
import { expect, test } from "vitest";
import { get } from "../support/app.js";
import { root } from "../support/process.js";
import { clientFor } from "./support.js";

const [source] = /^\/\/ refreshing\.ts\n.*?(?=^```)/ms.exec(readFileSync(join(root, "docs/client.md"), "utf8"));
const { code } = transformSync(source, { loader: "ts", format: "iife", globalName: "recipe" });
const { refreshing } = new Function(`${code}; return recipe;`)();

/** The server holds back its refusals until ten calls have arrived, and that of `?late` until a new token has. */
async function tenAtOnce(refresh) {
  const state = { valid: "second", refused: 0, accepted: 0, refreshes: 0 };
  const verify = async (token, { req }) => {
    if (token === state.valid) return ++state.accepted > 0;
    state.refused++;
    await expect.poll(() => state.refused % 10 === 0 && (!req.query.late || state.accepted > 0)).toBe(true);
    return false;
  };
  const counted = () => ++state.refreshes && new Promise((done) => setTimeout(done, 200)).then(() => refresh(state));
  const client = await clientFor(get("/", { guards: [bearer(verify)], handler: () => ok("done") }), {
    client: { use: [refreshing("first", counted)] },
  });
  const send = async (query) => {
    const results = await Promise.all(Array.from({ length: 10 }, (_, n) => client.get("/", n ? {} : { query })));
    return [...new Set(results.map(({ status }) => status))];
  };
  return { state, send };
}

test("ten calls that meet a 401 together cause one refresh, even if one hears of it late, and so do the next ten", async () => {
  const { state, send } = await tenAtOnce(({ valid }) => valid);
  expect([await send({ late: true }), state.refused, state.refreshes]).toEqual([[200], 10, 1]);
  state.valid = "third";
  expect([await send(), state.refused, state.refreshes]).toEqual([[200], 20, 2]);
});

test("a refresh that gives no token lets the 401s stand, and sends nothing again", async () => {
  const { state, send } = await tenAtOnce(() => undefined);
  expect([await send(), state.refused]).toEqual([[401], 10]);
});
