// Handlers that read the request or write the response with Node's own stream tools.
import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { fail, ok, PayloadTooLarge, reply } from "routeform";
import { expect, test, vi } from "vitest";
import { get, start } from "../support/app.js";
import { dial, head } from "../support/socket.js";

async function halfPost(more) {
  const app = await start([get("/", { method: "POST", ...more })], { accessLog: true });
  const client = await dial(app.port);
  client.socket.write(`${head("POST /", { "Content-Length": 4 })}ab`);
  return { ...app, ...client };
}

async function firstChunk(req) {
  for await (const chunk of req) return String(chunk);
}

async function* firstLine(req) {
  yield await firstChunk(req);
}

const fullDisk = () => new Writable({ write: (_chunk, _encoding, done) => done(new Error("disk full")) });

test.each([
  ["refuses it", (req) => firstChunk(req).then(() => fail(PayloadTooLarge())), /^HTTP.1.1 413/, []],
  ["succeeds", (req) => firstChunk(req).then(ok), /"ab"$/, []],
  ["streams", (req) => reply.lines(firstLine(req)), /"ab"\n\r\n0\r\n\r\n$/, []],
  ["fails", (req) => pipeline(req, fullDisk()), /^HTTP.1.1 500/, ["disk full"]],
])("a handler that stops reading the request midway and %s is answered", async (_, answer, expected, messages) => {
  const task = vi.fn();
  const { until, faults, lines } = await halfPost({
    errors: [PayloadTooLarge],
    async handler({ req, after }) {
      try {
        return await answer(req);
      } finally {
        after(task);
      }
    },
  });
  await until(expected);
  await expect.poll(() => task).toHaveBeenCalledOnce();
  expect(faults().map(({ err }) => err.message)).toEqual(messages);
  expect(lines.filter(({ msg }) => msg === "request").map(({ aborted }) => aborted)).toEqual([undefined]);
});

test.each([
  ["the request's own error", (error) => error],
  ["a 400", () => Object.assign(new Error("request aborted"), { status: 400 })],
])("middleware that passes on %s once its client has gone adds nothing to the log", async (_, errorFor) => {
  const seen = [];
  const reading = (req, _res, next) => {
    seen.push("reading");
    req.on("error", (error) => setImmediate(() => seen.push(next(errorFor(error)))));
  };
  const { socket, lines } = await halfPost({ middleware: [reading] });
  await expect.poll(() => seen).toHaveLength(1);
  socket.destroy();
  await expect.poll(() => seen).toHaveLength(2);
  expect(lines.filter(({ level }) => level !== "info")).toEqual([]);
});

test.each([
  ["client", []],
  ["source", ["ERR_STREAM_PREMATURE_CLOSE"]],
])("a manual reply's pipeline that its %s ends early is a fault only for the source", async (side, codes) => {
  const source = new Readable({ read() {} });
  source.push("begun");
  const { socket, until, faults } = await halfPost({ handler: () => reply.manual((res) => pipeline(source, res)) });
  await until(/begun/);
  (side === "client" ? socket : source).destroy();
  await expect.poll(() => source.destroyed).toBe(true);
  await sleep(20);
  expect(faults().map(({ err }) => err.code)).toEqual(codes);
});
