// npm run build && node test/bench/lines/main.js
// Sends a million lines to a slow reader, and compares the server's peak resident memory with what it held idle.
import { fork } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const MIB = 1024 ** 2;
const [COUNT, ALLOWED_MIB, MIB_PER_SECOND, STALL_MS] = [1_000_000, 100, 8, 10_000];

const server = fork(new URL("server.js", import.meta.url));
const [url] = await once(server, "message");

async function memory() {
  server.send("memory");
  return (await once(server, "message"))[0];
}

/** Reads nothing at first, and then at a fixed rate. */
async function read(count, stall) {
  const [response] = await once(get(`${url}/?count=${count}`), "response");
  await sleep(stall);
  const started = performance.now();
  let [lines, bytes] = [0, 0];
  for await (const chunk of response) {
    bytes += chunk.length;
    for (let at = chunk.indexOf(10); at !== -1; at = chunk.indexOf(10, at + 1)) lines++;
    const ahead = (bytes / MIB / MIB_PER_SECOND) * 1000 - (performance.now() - started);
    if (ahead > 0) await sleep(ahead);
  }
  if (lines !== count) throw new Error(`${lines} of ${count} lines arrived`);
  return bytes;
}

try {
  await read(1, 0);
  const idle = (await memory()).now / MIB;
  const sent = (await read(COUNT, STALL_MS)) / MIB;
  const above = (await memory()).peak / MIB - idle;
  console.log(
    `Node ${process.version}: ${COUNT} lines, ${sent.toFixed(0)} MiB, read at up to ${MIB_PER_SECOND} MiB/s after a ${STALL_MS / 1000} s stall`,
  );
  console.log(`Idle: ${idle.toFixed(0)} MiB. Peak: ${above.toFixed(0)} MiB above idle. Allowed: ${ALLOWED_MIB} MiB.`);
  process.exitCode = above > ALLOWED_MIB ? 1 : 0;
} finally {
  server.disconnect();
}
