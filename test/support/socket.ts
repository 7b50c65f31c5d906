import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished } from "vitest";

/** A raw connection, for requests that no HTTP client would send. */
export async function dial(port) {
  const socket = connect(port, "127.0.0.1").setNoDelay();
  await once(socket, "connect");
  onTestFinished(() => void socket.destroy());
  let received = "";
  socket.on("data", (chunk) => {
    received += chunk.toString("latin1");
  });
  socket.on("error", () => {});
  return {
    socket,
    closed: new Promise((resolve) => socket.on("close", () => resolve(received))),
    received: () => received,
    statuses: () => [...received.matchAll(/HTTP\/1\.1 (\d{3})/g)].map((match) => Number(match[1])),
    until: (pattern) => expect.poll(() => received).toMatch(pattern),
  };
}

export function head(line, headers = {}) {
  const lines = Object.entries({ Host: "localhost", ...headers }).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}: ${value}\r\n`),
  );
  return `${line} HTTP/1.1\r\n${lines.join("")}\r\n`;
}

/** Sends one request exactly as written, and gives its status and JSON body. */
export async function rawRequest(port, line, headers = {}, body = "") {
  const { socket, closed } = await dial(port);
  socket.write(head(line, { Connection: "close", ...headers }) + body, "latin1");
  const text = await closed;
  const content = Buffer.from(text.slice(text.indexOf("\r\n\r\n") + 4), "latin1").toString();
  return { status: Number(text.slice(9, 12)), body: /^[{["]/.test(content) ? JSON.parse(content) : content, text };
}
