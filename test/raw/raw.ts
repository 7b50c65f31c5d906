// Writes generated requests to a socket of its own server, and reports whatever a stranger must not be able to cause.
import { random } from "../differential/random.js";
import { HIDDEN, MOUNT, start } from "./app.js";
import { requestFrom } from "./requests.js";
import { open } from "./wire.js";

const CLIENTS = 8;
const MOST_FINDINGS = 20;

/** Requests to write together. They depend only on the seed and their place in the run. */
function batchAt(place, seed, mode, most) {
  const choices = random(Math.imul(seed, 1_000_003) + place * 2 + Number(mode === "mounted"));
  const size = Math.min(choices.chance(15) ? 2 + choices.below(5) : 1, most);
  const prefix = mode === "mounted" && choices.chance(40) ? MOUNT.replace(":tenant", "acme") : "";
  const batch = [];
  while (batch.length < size && !batch.at(-1)?.isLast) batch.push(requestFrom(choices, prefix));
  return batch;
}

/** What is wrong with how a batch was answered. `isUnparsable` is the verdict of Node's own parser. */
function faultIn(batch, { answers, unread, hasHung }, isUnparsable) {
  const failed = answers.find(({ status }) => status >= 500);
  if (failed) return `a ${failed.status}`;
  if (answers.some(({ text }) => text.includes(HIDDEN))) return "a hidden file was sent";
  if (hasHung) return "no answer, and the connection stayed open";
  // Node itself ends the connection at bytes that it cannot parse, with a 4xx unless an answer has begun.
  if (isUnparsable) return answers.length === 0 && unread === "" ? "no answer to what cannot be parsed" : undefined;
  if (batch.at(-1).mayBeDropped) return undefined;
  if (answers.length < batch.length) return answers.at(-1)?.closes ? undefined : "no whole answer";
  return unread === "" || batch.at(-1).isLast ? undefined : "bytes after the last answer";
}

/** `mode` is "served" or "mounted". It stops early after `MOST_FINDINGS`, or if it is far slower than it should be. */
export async function fuzzRaw(mode, count, seed, onFinding = (_finding) => {}) {
  const findings = [];
  const report = (what, details) => {
    findings.push(`${mode}: ${what}: ${JSON.stringify(details).slice(0, 4000)}`);
    onFinding(findings.at(-1));
  };
  const listeners = ["uncaughtException", "unhandledRejection", "warning"].map((event) => [
    event,
    (error) => {
      // A plain app's own router gives the target to `url.parse`, which warns of a bad port, before anything of ours runs.
      if (mode !== "mounted" || error?.code !== "DEP0170") report(event, error?.stack ?? String(error));
    },
  ]);
  const { server, port, close } = await start(mode, report);
  for (const [event, listener] of listeners) process.on(event, listener);

  // A listener for "clientError" would replace Node's answer, so the parser's errors are read from the socket.
  const sockets = new Map();
  server.on("connection", (socket) => sockets.set(socket.remotePort, socket));

  const statuses = {};
  const deadline = performance.now() + 60_000 + count * 20;
  let [sent, place] = [0, 0];
  const client = async () => {
    let connection = await open(port);
    while (sent < count && findings.length < MOST_FINDINGS && performance.now() < deadline) {
      const batch = batchAt(place++, seed, mode, count - sent);
      sent += batch.length;
      const outcome = await connection.exchange(batch);
      const isUnparsable = /^HPE_/.test(sockets.get(connection.localPort)?.errored?.code);
      const fault = faultIn(batch, outcome, isUnparsable);
      if (fault)
        report(fault, [batch.map(({ text }) => text), outcome.answers.map(({ status }) => status), outcome.unread]);
      for (const [at, { area }] of batch.entries()) {
        const status = isUnparsable ? "unparsable" : (outcome.answers[at]?.status ?? "closed");
        statuses[area] ??= {};
        statuses[area][status] = (statuses[area][status] ?? 0) + 1;
      }
      if (fault || isUnparsable || outcome.isClosed || batch.at(-1).isLast || outcome.answers.at(-1).closes) {
        sockets.delete(connection.localPort);
        connection.socket.destroy();
        connection = await open(port);
      }
    }
    connection.socket.destroy();
  };
  try {
    await Promise.all(Array.from({ length: CLIENTS }, client));
  } finally {
    await close();
    for (const [event, listener] of listeners) process.off(event, listener);
  }
  return { sent, findings, statuses };
}
