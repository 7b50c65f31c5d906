// The client's side of large transfers. Each gives the number of bytes that arrived.
import assert from "node:assert/strict";
import { once } from "node:events";
import { truncateSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { HOST } from "../support/load.js";
import { MIB } from "../support/markdown.js";
import { folder } from "./start.js";

const BOUNDARY = "benchmark-boundary";

function open({ port }, path, options) {
  const sent = request({ host: HOST, port, path, agent: false, timeout: 60_000, ...options });
  return sent.on("timeout", () => sent.destroy(new Error(`${path} stalled`)));
}

async function responseTo(sent) {
  const [response] = await once(sent, "response");
  assert.equal(response.statusCode, 200, `${sent.path} got ${response.statusCode}`);
  return response;
}

function* multipart(bytes) {
  const chunk = Buffer.alloc(MIB, "0123456789");
  yield `--${BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n`;
  for (let left = bytes; left > 0; left -= chunk.length) yield chunk.subarray(0, left);
  yield `\r\n--${BOUNDARY}--\r\n`;
}

/** As fast as the server takes it. */
export async function upload(server, bytes) {
  const headers = { "content-type": `multipart/form-data; boundary=${BOUNDARY}` };
  const sent = open(server, "/upload", { method: "POST", headers });
  const [response] = await Promise.all([responseTo(sent), pipeline(multipart(bytes), sent)]);
  return (await json(response)).size;
}

/** Reads nothing for a second, which a server that ignored back-pressure would spend filling its memory. */
async function readSlowly(server, path, bytesPerSecond) {
  const response = await responseTo(open(server, path).end());
  await sleep(1000);
  const started = performance.now();
  let received = 0;
  for await (const chunk of response) {
    received += chunk.length;
    const ahead = started + (1000 * received) / bytesPerSecond - performance.now();
    if (ahead > 5) await sleep(ahead);
  }
  return received;
}

export function downloadFile(server, bytes, bytesPerSecond) {
  // A sparse file, which takes no room on the disk.
  const file = join(folder, String(bytes));
  writeFileSync(file, "");
  truncateSync(file, bytes);
  return readSlowly(server, `/file/${bytes}`, bytesPerSecond);
}

export const downloadStream = (server, bytes, bytesPerSecond) => readSlowly(server, `/stream/${bytes}`, bytesPerSecond);
