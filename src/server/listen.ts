import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { definitionError } from "../table/problems.js";

function explain({ code, message }: NodeJS.ErrnoException, port: number, host = ""): [found: string, fix: string] {
  if (code === "EADDRINUSE") {
    return [`Port ${port} is in use.`, 'Stop the program that has it, or choose another "port". 0 picks a free one.'];
  }
  if (code === "EACCES") return [`This user may not listen on port ${port}.`, 'Choose a "port" of 1024 or more.'];
  return [`Listening on ${host}:${port} failed: ${message}.`, 'Give a "host" that is an address of this machine.'];
}

/** Gives the port, and the host as it goes in a URL. */
export async function listen(server: Server, port: number, host?: string): Promise<{ port: number; host: string }> {
  try {
    await once(server.listen({ port, host }), "listening");
  } catch (error) {
    const [found, fix] = explain(error as NodeJS.ErrnoException, port, host);
    throw definitionError({ code: "cannot_listen", where: "options", found, fix }, error);
  }
  const name = !host || host === "::" || host === "0.0.0.0" ? "localhost" : host;
  return { port: (server.address() as AddressInfo).port, host: name.includes(":") ? `[${name}]` : name };
}
