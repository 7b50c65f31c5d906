// A client that writes bytes as they are given, and reads answers strictly by their framing.
import { once } from "node:events";
import { connect } from "node:net";

const PATIENCE_MS = 20_000;

/** Where a chunked body that starts at `from` ends, or -1 if it has not all come. */
function endOfChunks(text, from) {
  for (let at = from; at < text.length; ) {
    const lineEnd = text.indexOf("\r\n", at);
    const size = Number.parseInt(text.slice(at, lineEnd), 16);
    if (lineEnd === -1 || !(size >= 0)) break;
    at = lineEnd + size + 4;
    if (size === 0 && at <= text.length) return at;
  }
  return -1;
}

/** The first answer in `text`, if it is whole. */
function firstAnswer(text, method, isClosed) {
  const start = text.indexOf("\r\n\r\n") + 4;
  const status = Number(/^HTTP\/1\.1 (\d{3}) /.exec(text)?.[1]);
  if (start === 3 || !status) return undefined;
  const head = text.slice(0, start).toLowerCase();
  const length = /\r\ncontent-length: (\d+)\r\n/.exec(head)?.[1];
  let end = isClosed ? text.length : -1;
  if (method === "HEAD" || status < 200 || status === 204 || status === 304) end = start;
  else if (head.includes("\r\ntransfer-encoding: chunked\r\n")) end = endOfChunks(text, start);
  else if (length !== undefined) end = start + Number(length);
  if (end === -1 || end > text.length) return undefined;
  return { status, text: text.slice(0, end), closes: head.includes("\r\nconnection: close\r\n") };
}

export async function open(port) {
  const socket = connect(port, "127.0.0.1").setNoDelay().setEncoding("latin1");
  await once(socket, "connect");
  let [unread, isClosed, onChange] = ["", false, () => {}];
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    unread += chunk;
    onChange();
  });
  socket.on("close", () => {
    isClosed = true;
    onChange();
  });

  /** Writes the requests at once, and waits until each has its answer, the connection ends or patience runs out. */
  const exchange = (requests) =>
    new Promise((resolve) => {
      const answers = [];
      const finish = (hasHung) => {
        clearTimeout(timer);
        onChange = () => {};
        resolve({ answers, unread, isClosed, hasHung });
      };
      const timer = setTimeout(finish, PATIENCE_MS, true);
      onChange = () => {
        while (answers.length < requests.length) {
          const answer = firstAnswer(unread, requests[answers.length].method, isClosed);
          if (!answer) break;
          unread = unread.slice(answer.text.length);
          if (answer.status >= 200) answers.push(answer);
        }
        if (isClosed || answers.length === requests.length) finish(false);
      };
      socket.write(requests.map(({ text }) => text).join(""), "latin1");
      if (requests.at(-1).isShort) socket.end();
      onChange();
    });
  return { socket, localPort: socket.localPort, exchange };
}
