// Draws features together, runs each draw over real sockets, and holds it to what must be true whatever was drawn.
import { mkdirSync, mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { answersIn, requestsOf, UPLOAD_SIZE } from "./client.js";
import { draw } from "./draw.js";
import { FILE, startServer, textOf } from "./server.js";

const AT_ONCE = 25;

/** Says whether it came true. Patience is counted in polls, so a busy machine gets more time. */
async function eventually(isTrue: () => unknown, polls = 1500): Promise<boolean> {
  for (let left = polls; left > 0; left--) {
    if (isTrue()) return true;
    await sleep(2);
  }
  return false;
}

/** The status and the body of the answer that nothing has interrupted. */
function expectedOf(drawn): [number, string?] {
  const { kind, body, etag, isConditional } = drawn;
  const [text, isGet] = [textOf(drawn), body === "none"];
  const json = JSON.stringify({ text });
  const isFile = kind === "file" || kind === "range";
  if (isGet && isConditional && (isFile || (etag && ["json", "text", "form", "stored"].includes(kind))))
    return [304, ""];
  if (isFile) return kind === "range" && isGet ? [206, FILE.slice(5, 100_000)] : [200, FILE];
  const bodies = {
    text,
    stream: text.repeat(3),
    events: `event: a\ndata: ${json}\n\n`.repeat(3),
    lines: `${json}\n`.repeat(3),
    form: `text\n${text}`,
  };
  return { none: [204, ""], redirect: [302, ""], error: [409] }[kind] ?? [200, bodies[kind] ?? json];
}

function checkAnswer(drawn, answer, say) {
  const [status, body] = expectedOf(drawn);
  const { interruption } = drawn;
  if (answer?.body === undefined) {
    const mayBeCut = ["gone", "shutdown"].includes(interruption) || (answer && interruption === "failing source");
    return mayBeCut || say("the answer is missing or cut");
  }
  if (answer.status < 400) {
    // Browsers ask again for the events of a GET, so a shutdown ends those between two events.
    const mayEndEarly = interruption === "shutdown" && drawn.kind === "events" && drawn.body === "none";
    const isRight =
      answer.body === body || (mayEndEarly && body.startsWith(answer.body) && !/[^\n]$/.test(answer.body));
    if (answer.status !== status || !isRight) say(`a wrong or cut ${answer.status} looks whole`);
    if (interruption.startsWith("failing") && answer.status < 400) say("a failure was answered as a success");
    if (answer.headers.get("own") !== (drawn.kind === "json" ? null : "å")) say("the reply's own header is wrong");
    if (answer.status === 206 && answer.headers.has("content-encoding")) say("a range is compressed");
    return undefined;
  }
  const allowed = { timeout: 503, "late error": 503, "failing source": 500, "failing store": 500 }[interruption];
  if (![status, allowed].includes(answer.status) || JSON.parse(answer.body).status !== answer.status)
    say(`a false ${answer.status}`);
  const leftOver = ["own", "etag", "content-range", "reply-type"].find((name) => answer.headers.has(name));
  if (leftOver || answer.headers.get("set-cookie")?.includes("own=")) say("an error has headers of the success");
}

function checkLog(drawn, { lines, entered, told, thrown }, answers, say) {
  const mayHaveLeft = ["gone", "shutdown"].includes(drawn.interruption);
  for (const id of entered) {
    const [line, ...more] = lines.filter(({ msg, requestId }) => msg === "request" && requestId === id);
    const answer = answers.find((one) => one.id === id);
    if (!line || more.length > 0) say(`there are ${more.length + (line ? 1 : 0)} access lines`);
    else if (answer && line.status !== answer.status) say("the access line has another status");
    // What a client did not wait for may still have left whole, and so may what a cut connection held.
    else if (answer?.body === undefined ? !line.aborted && !mayHaveLeft && id === "main" : line.aborted)
      say("the access line's aborted is false");
  }
  const main = answers.find(({ id }) => id === "main");
  const named = (message) => (message.includes('"timeout"') && drawn.interruption === "timeout" ? "timeout" : message);
  const faults = lines.filter(({ level }) => level === "error").map(({ err }) => named(err.message));
  const isTimedOut = drawn.interruption === "timeout" && (main?.status === 503 || faults.includes("timeout"));
  const expected = isTimedOut ? ["timeout"] : thrown;
  if (!isDeepStrictEqual(faults, expected))
    say(`the faults are ${JSON.stringify(faults)}, not ${JSON.stringify(expected)}`);
  if (told.length !== expected.length) say("onError was not called once for each fault");
  const warning = lines.find(({ level, msg }) => level === "warn" && !msg.includes("shutdown timeout"));
  if (warning) say(`there is a warning: ${warning.msg}`);
}

async function runOne(drawn, path: string, say) {
  const requests = requestsOf(drawn);
  const { port, close, seen, store } = await startServer(drawn, path, () =>
    socket[drawn.variant ? "destroy" : "resetAndDestroy"](),
  );
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  let [text, parsed, answers] = ["", 0, []];
  socket.on("data", (chunk) => {
    text += chunk.toString("latin1");
  });
  socket.write(Buffer.concat(requests.map(([, bytes]) => bytes)));
  const isDone = () => {
    if (parsed < text.length) [parsed, answers] = [text.length, answersIn(text)];
    return socket.destroyed || answers[requests.length - 1]?.body !== undefined;
  };
  try {
    if (!(await eventually(isDone))) say("it hangs");
    // The connection is still open here if it can be, since its end would release much by itself.
    const hasLines = () => seen.lines.filter(({ msg }) => msg === "request").length >= seen.entered.length;
    const hasTasks = () => seen.tasks.filter((task) => task !== "success").length === seen.expectedTasks;
    await eventually(() => seen.open === 0 && hasLines() && hasTasks(), 500);
    await sleep(5);
    if (!(await eventually(() => seen.open === 0, 500))) say("a provider or a source is still open");
    if (!(await eventually(hasTasks, 500))) say("a task did not run once");
    isDone();
    const main = answers.find(({ id }) => id === "main");
    if (answers.some(({ id }, index) => id !== requests[index]?.[0]))
      say("there is a second answer, or one out of order");
    checkAnswer(drawn, main, say);
    checkLog(drawn, seen, answers, say);
    if (seen.tasks.includes("success") && main?.status >= 400) say("after.success followed a failure");
    if (drawn.body === "upload" && seen.tasks.includes("always undefined"))
      say(`a task found no upload of ${UPLOAD_SIZE} bytes`);
    if (drawn.session && main?.body !== undefined && main.status < 400 && !store.sessions.id)
      say("the session is lost");
    return main;
  } finally {
    socket.destroy();
    await close();
  }
}

const comparable = (answer) =>
  answer && [answer.status, [...answer.headers].filter(([name]) => name !== "date"), answer.body];

async function runDraw(drawn, path: string, say): Promise<string> {
  const answer = await runOne(drawn, path, say);
  const twins = {
    "a wrapper that does nothing changes the answer": drawn.wrapper && { wrapper: undefined },
    "reply.json() answers otherwise than ok()": drawn.kind === "json" && { saysReplyJson: true },
  };
  for (const [finding, change] of drawn.interruption === "none" ? Object.entries(twins) : []) {
    if (change && !isDeepStrictEqual(comparable(await runOne({ ...drawn, ...change }, path, say)), comparable(answer)))
      say(finding);
  }
  return answer?.body === undefined ? (answer ? "cut" : "nothing") : String(answer.status);
}

function isOpen(path: string): boolean {
  const linkOf = (fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`);
    } catch {
      return "";
    }
  };
  return process.platform === "linux" && readdirSync("/proc/self/fd").some((fd) => linkOf(fd).startsWith(path));
}

/** Gives what went wrong, and for each interruption how often each ending was seen. */
export async function together(count: number, seed: number) {
  const folder = mkdtempSync(join(tmpdir(), "together-"));
  const [path, uploads, { TMPDIR }] = [join(folder, "a.txt"), join(folder, "uploads"), process.env];
  writeFileSync(path, FILE);
  mkdirSync(uploads);
  process.env.TMPDIR = uploads;
  const findings = [];
  const endings = {};
  const onProcess = (error) => findings.push({ finding: `the process hears of ${error?.message}` });
  const EVENTS = ["warning", "uncaughtException", "unhandledRejection"];
  for (const event of EVENTS) process.on(event, onProcess);
  try {
    for (let first = 0; first < count; first += AT_ONCE) {
      const draws = Array.from({ length: Math.min(AT_ONCE, count - first) }, (_, at) =>
        draw(seed * 1_000_000 + first + at),
      );
      const running = draws.map(async (drawn) => {
        const say = (finding) => void findings.push({ finding, drawn });
        const ending = await runDraw(drawn, path, say).catch((error) => say(error.message));
        endings[drawn.interruption] ??= {};
        endings[drawn.interruption][ending] = (endings[drawn.interruption][ending] ?? 0) + 1;
      });
      await Promise.all(running);
      if (await eventually(() => readdirSync(uploads).length === 0 && !isOpen(folder), 500)) continue;
      findings.push({ finding: `a temporary file or a handle is left, among the draws from ${draws[0].seed}` });
      for (const name of readdirSync(uploads)) rmSync(join(uploads, name), { recursive: true, force: true });
    }
  } finally {
    for (const event of EVENTS) process.off(event, onProcess);
    if (TMPDIR === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = TMPDIR;
    rmSync(folder, { recursive: true, force: true });
  }
  return { findings, endings };
}
