import { randomBytes } from "node:crypto";
import { Client } from "pg";

export interface ScratchDatabase {
  readonly name: string;
  readonly url: string;
  readonly drop: () => Promise<void>;
}

export async function execute(url: string, statement: string): Promise<void> {
  const client = new Client(url);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** Creates an empty database beside the one that the URL names, which is left as it is. */
export async function scratchDatabase(serverUrl: string): Promise<ScratchDatabase> {
  const name = `conduit_${randomBytes(6).toString("hex")}`;
  await execute(serverUrl, `create database ${name}`);
  const url = new URL(serverUrl);
  url.pathname = name;
  return { name, url: url.href, drop: () => execute(serverUrl, `drop database ${name} with (force)`) };
}

/** A Redis URL whose keys nobody else uses. */
export function scratchRedis(serverUrl: string): string {
  const url = new URL(serverUrl);
  url.searchParams.set("keyPrefix", `${randomBytes(6).toString("hex")}:`);
  return url.href;
}
