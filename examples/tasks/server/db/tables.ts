import type { Generated, Kysely, Transaction } from "kysely";
import type { Task } from "../../contract/index.js";

export interface Tables {
  users: { id: Generated<number>; username: string; passwordHash: string };
  /** Sessions and API keys. Only the hash of each secret is kept. */
  secrets: { hash: string; kind: "session" | "key"; userId: number; expiresAt: number };
  orgs: { id: Generated<number>; name: string };
  members: { orgId: number; userId: number };
  projects: { id: Generated<number>; orgId: number; name: string; lastPrunedEvent: Generated<number> };
  tasks: {
    id: Generated<number>;
    projectId: number;
    title: string;
    notes: string;
    status: Task["status"];
    version: Generated<number>;
    createdAt: Generated<string>;
  };
  attachments: { id: Generated<number>; taskId: number; name: string; type: string; size: number; bytes: Uint8Array };
  /** `change` is JSON. */
  events: { id: Generated<number>; projectId: number; change: string; expiresAt: number };
  /** `answer` is JSON. */
  idempotencyKeys: { userId: number; key: string; fingerprint: string; answer: string; expiresAt: number };
}

export type Db = Kysely<Tables>;
export type Tx = Transaction<Tables>;
