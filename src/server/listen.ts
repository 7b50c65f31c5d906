import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { lstat, rm, rmdir } from "node:fs/promises";
import type { Server } from "node:http";
import { type AddressInfo, connect } from "node:net";
import type { Express } from "express";
import { type DefinitionError, definitionError } from "../table/problems.js";
import { ignore } from "../util/awaitable.js";
import { until } from "../util/timers.js";
import type { ServerOptions } from "./options.js";

type Explained = [found: string, fix: string];

/** The port, and what follows the scheme in the server's URL. */
interface Address {
  readonly port: number;
  readonly rest: string;
}

function cannotListen([found, fix]: Explained, cause?: unknown): DefinitionError {
  return definitionError({ code: "cannot_listen", where: "options", found, fix }, cause);
}

function explainPort({ code, message }: NodeJS.ErrnoException, port: number, host = ""): Explained {
  if (code === "EADDRINUSE") {
    return [`Port ${port} is in use.`, 'Stop the program that has it, or choose another "port". 0 picks a free one.'];
  }
  if (code === "EACCES") return [`This user may not listen on port ${port}.`, 'Choose a "port" of 1024 or more.'];
  return [`Listening on ${host}:${port} failed: ${message}.`, 'Give a "host" that is an address of this machine.'];
}

async function onPort(server: Server, port: number, host: string | undefined): Promise<Address> {
  try {
    await once(server.listen({ port, host }), "listening");
  } catch (error) {
    throw cannotListen(explainPort(error as NodeJS.ErrnoException, port, host), error);
  }
  const name = !host || host === "::" || host === "0.0.0.0" ? "localhost" : host;
  const { port: chosen } = server.address() as AddressInfo;
  return { port: chosen, rest: `://${name.includes(":") ? `[${name}]` : name}:${chosen}` };
}

/** A server that was killed leaves its socket's file behind. Any other file, and a socket that answers, stays. */
async function removeIfStale(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return;
  const probe = connect(path);
  const refusal = await once(probe, "connect").catch((error: NodeJS.ErrnoException) => error.code);
  probe.destroy();
  if (refusal === "ECONNREFUSED") await rm(path, { force: true });
}

/** Takes a lock by making a folder. Where none can be made there is nothing to wait for. */
function take(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "EEXIST";
  }
}

/** A socket's peer has no address, so `trust proxy` could never name it. It is on this machine. */
export function trustAsLoopback(app: Express): void {
  const trusts: (address: string, hop: number) => boolean = app.get("trust proxy fn");
  app.set("trust proxy fn", (address: string | undefined, hop: number) =>
    address === undefined ? trusts("127.0.0.1", hop) || trusts("::1", hop) : trusts(address, hop),
  );
}

/** Some versions of Node cut a longer path short without a word, and listen there. */
const LONGEST_PATH = { win32: 256, linux: 107 }[process.platform as string] ?? 103;

async function onPath(server: Server, path: string): Promise<Address> {
  if (path === "" || Buffer.byteLength(path) > LONGEST_PATH) {
    throw cannotListen([`"path" has ${Buffer.byteLength(path)} bytes.`, `Give one of 1 to ${LONGEST_PATH} bytes.`]);
  }
  // Of workers that start together, one could remove the socket that another has just made. A lock that stays this
  // long was left by one that was killed.
  const lock = `${path}.starting`;
  await until(3000, () => take(lock));
  try {
    await removeIfStale(path);
    await once(server.listen({ path }), "listening");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw cannotListen(
      code === "EADDRINUSE"
        ? [`${path} is in use, or is not a socket.`, 'Stop the program that has it, or choose another "path".']
        : [`Listening on ${path} failed: ${message}.`, 'Give a "path" in a folder that exists and may be written to.'],
      error,
    );
  } finally {
    await rmdir(lock).catch(ignore);
  }
  return { port: 0, rest: `+unix://${encodeURIComponent(path)}` };
}

export async function listen(
  server: Server,
  { port, host, path, https }: ServerOptions,
): Promise<{ port: number; url: string }> {
  if (path !== undefined && (port ?? host) !== undefined) {
    throw cannotListen([
      `Both "path" and "${port === undefined ? "host" : "port"}" are given.`,
      "Keep one of the two.",
    ]);
  }
  const address = await (path === undefined ? onPort(server, Number(port ?? 3000), host) : onPath(server, path));
  return { port: address.port, url: `${https ? "https" : "http"}${address.rest}` };
}
