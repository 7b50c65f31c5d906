import { describe, expect, test } from "vitest";
import { CASES } from "./cases.js";
import { exchange, HOSTS } from "./hosts.js";

const USUAL = [
  ["GET /users/7"],
  ["HEAD /text"],
  ["GET /search?q=a"],
  ["POST /echo", {}, { name: "Ann" }],
  ["DELETE /users/7"],
  ["GET /text"],
  ["GET /stream"],
  ["GET /missing"],
  ["GET /fault"],
];

async function observe(host, { use, after, inHandler, headers, more, mask = [] }, isOnApp) {
  const saw = [];
  const middleware = [await use(saw)].flat();
  const { url } = await host({
    onApp: isOnApp ? middleware : [],
    onRoute: isOnApp ? [] : middleware,
    after: after ? [after(saw)] : [],
    inHandler: (req) => inHandler?.(req, saw) ?? null,
  });
  const answers = [];
  const send = async (line, own, body) => {
    const answer = await exchange(url, line, { ...headers, ...own }, body);
    const masked = mask.filter((name) => name in answer.headers).map((name) => [name, "varies"]);
    answers.push({ ...answer, headers: { ...answer.headers, ...Object.fromEntries(masked) } });
    return answer;
  };
  for (const request of USUAL) await send(...request);
  await more?.(send, isOnApp);
  return { answers, saw };
}

describe.each(Object.entries(CASES))("%s", (_name, one) => {
  test.each(one.isForApp ? ["the app"] : ["the app", "each route"])("on %s, the three hosts agree", async (place) => {
    const [plain, mounted, served] = await Promise.all(
      Object.values(HOSTS).map((host) => observe(host, one, place === "the app")),
    );
    await expect.poll(() => JSON.stringify(plain), { timeout: 1000 }).toMatch(one.shows);
    // A logger may write after the answer has arrived.
    await expect
      .poll(() => [mounted.saw.length, served.saw.length], { timeout: 1000 })
      .toEqual([plain.saw.length, plain.saw.length]);
    expect(mounted).toEqual(plain);
    expect(served).toEqual(plain);
  });
});
