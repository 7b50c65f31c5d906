// A load generator on bare sockets. It sends ready-made bytes and reads only a response's status and length,
// so a request costs it less than it costs the fastest server. Each connection has one request in flight.
import { once } from "node:events";
import { connect } from "node:net";

export const HOST = "127.0.0.1";

const PATIENCE_MS = 60_000;
const LONGEST_HEAD = 1536;
const LAST_CHUNK = "\r\n0\r\n\r\n";
const buffer = Buffer.allocUnsafe(256 * 1024);

/** A request as bytes, with the status that it has to get. `body` is JSON text. */
export function encode({ method = "GET", path, headers, body = "", status = 200 }) {
  const described = body && { "content-type": "application/json", "content-length": Buffer.byteLength(body) };
  const lines = Object.entries({ host: HOST, ...headers, ...described }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return { bytes: Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${body}`), status };
}

/** Gives a function that takes the number of bytes just read, and returns the status once a response is whole. */
function responseReader() {
  let head = "";
  let status = 0;
  let remaining = 0;
  let tail = "";
  return (size) => {
    if (status) remaining -= size;
    else {
      const earlier = head.length;
      head += buffer.latin1Slice(0, Math.min(size, LONGEST_HEAD));
      const end = head.indexOf("\r\n\r\n");
      if (end < 0 && size > LONGEST_HEAD) throw new Error("A response's headers are too long for the load generator");
      if (end < 0) return 0;
      status = Number(head.slice(9, 12));
      const length = /\ncontent-length: (\d+)/i.exec(head);
      remaining = length ? end + 4 + Number(length[1]) - earlier - size : Number.POSITIVE_INFINITY;
    }
    if (remaining === Number.POSITIVE_INFINITY) {
      // JSON holds no raw line break, so only the end of a chunked body looks like this.
      tail = (tail + buffer.latin1Slice(Math.max(0, size - LAST_CHUNK.length), size)).slice(-LAST_CHUNK.length);
      if (tail !== LAST_CHUNK) return 0;
    } else if (remaining > 0) return 0;
    const finished = status;
    head = tail = "";
    status = 0;
    return finished;
  };
}

/** Opens keep-alive connections. Any wrong status, socket error or lost connection rejects the `send` in progress. */
export async function openLoad(port, connections) {
  const { promise: broken, reject: fail } = Promise.withResolvers();
  broken.catch(() => {});
  const lines = Array.from({ length: connections }, () => {
    const read = responseReader();
    const callback = (size) => {
      const status = read(size);
      if (status) line.onAnswer(status);
    };
    const line = { socket: connect({ host: HOST, port, noDelay: true, onread: { buffer, callback } }) };
    line.socket.on("error", fail).on("close", () => fail(new Error("The server closed a connection")));
    return line;
  });
  await Promise.all(lines.map(({ socket }) => once(socket, "connect")));

  let turn = 0;
  return {
    /** Sends the requests in rotation, for `ms` or until `count` are sent, and gives how many were answered. */
    async send(requests, { ms, count = Number.POSITIVE_INFINITY }) {
      const deadline = performance.now() + (ms ?? Number.POSITIVE_INFINITY);
      let sent = 0;
      let sentEarlier = 0;
      const watchdog = setInterval(() => {
        if (sent === sentEarlier) fail(new Error("The server stopped answering"));
        sentEarlier = sent;
      }, PATIENCE_MS);
      const keepBusy = (line) =>
        new Promise((resolve) => {
          let request;
          const next = () => {
            if (sent >= count || (sent > 0 && performance.now() >= deadline)) return resolve();
            sent++;
            request = requests[turn++ % requests.length];
            line.socket.write(request.bytes);
          };
          line.onAnswer = (status) => {
            if (status === request.status) next();
            else
              fail(
                new Error(
                  `Got ${status}, not ${request.status}, for ${request.bytes.latin1Slice(0, 40).split("\r")[0]}`,
                ),
              );
          };
          next();
        });
      await Promise.race([broken, Promise.all(lines.map(keepBusy))]).finally(() => clearInterval(watchdog));
      return sent;
    },
    close() {
      for (const { socket } of lines) socket.destroy();
    },
  };
}

/** One `send`, on connections of its own. */
export async function sendLoad({ server, requests, connections }, bound) {
  const load = await openLoad(server.port, connections);
  return load.send(requests, bound).finally(load.close);
}
