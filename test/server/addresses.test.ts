// Who `rateLimit` counts, where the connection does not say.
import { once } from "node:events";
import { get as httpGet } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import express from "express";
import { compile, guard, ok, rateLimit } from "routeform";
import { expect, test, vi } from "vitest";
import { get, listen, memoryLogger, serveForTest } from "../support/app.js";
import { dial, head } from "../support/socket.js";
import { tempFolder } from "../support/temp.js";

async function counting(trust, overUnix) {
  const keys = [];
  const { logger, lines } = memoryLogger();
  const path = join(tempFolder({}), "api.sock");
  const guards = [rateLimit({ consume: async (key) => keys.push(key) })];
  const { port } = await serveForTest(get("/", { guards, handler: ({ req }) => ok(req.protocol) }), {
    ...(overUnix && { path, port: undefined, host: undefined }),
    logger,
    hooks: { onApp: (app) => app.set("trust proxy", trust) },
  });
  const from = async (address) => {
    const headers = { "X-Forwarded-Proto": "https", ...(address && { "X-Forwarded-For": address }) };
    const target = overUnix ? { socketPath: path } : { host: "127.0.0.1", port };
    return text((await once(httpGet({ ...target, headers }), "response"))[0]);
  };
  return { keys, from, warnings: () => lines.filter(({ level }) => level === "warn").map(({ msg }) => msg) };
}

test.each(["loopback", "127.0.0.1", "::1", 1])(
  "a proxy on a Unix socket is trusted as %s, and only for its own hop",
  async (trust) => {
    const { keys, from, warnings } = await counting(trust, true);
    expect([await from("192.0.2.1"), await from("192.0.2.9, 192.0.2.2")]).toEqual(['"https"', '"https"']);
    expect([keys, warnings()]).toEqual([["192.0.2.1", "192.0.2.2"], []]);
  },
);

test.each([
  [false, true, ["192.0.2.1", "192.0.2.2"], "unknown"],
  ["10.0.0.0/8", true, ["192.0.2.1", "192.0.2.2"], "unknown"],
  ["loopback", true, [undefined, undefined], "unknown"],
  ["loopback", false, ["unix:", "anything"], "unknown"],
  [false, false, ["192.0.2.1", "192.0.2.2"], "127.0.0.1"],
])("clients that have to share a count are warned of once (%s, %s, %j)", async (trust, overUnix, addresses, key) => {
  const { keys, from, warnings } = await counting(trust, overUnix);
  for (const address of addresses) await from(address);
  expect([keys, warnings()]).toEqual([[key, key], [expect.stringContaining("trust proxy")]]);
});

test.each([
  ["serve", [["127.0.0.1"]]],
  ["compile", []],
])("under %s, a client that has left gets no count beside its own", async (how, counted) => {
  const [consume, seen] = [vi.fn(async () => {}), []];
  const limit = rateLimit({ consume });
  // It runs the limit itself, since a request whose client has left may take no further step.
  const run = async (input) => {
    seen.push("arrived");
    await new Promise((closed) => input.req.socket.once("close", closed));
    seen.push(await limit.run(input).catch(({ code }) => code));
    return false;
  };
  const tree = get("/", { guards: [guard({ run })] });
  const { port } = await (how === "serve" ? serveForTest(tree) : listen(express().use(compile(tree))));
  const { socket } = await dial(port);
  socket.write(head("GET /"));
  await expect.poll(() => seen).toHaveLength(1);
  socket.resetAndDestroy();
  await expect.poll(() => seen).toHaveLength(2);
  expect([consume.mock.calls, seen[1]]).toEqual([counted, how === "serve" ? true : "too_many_requests"]);
});
