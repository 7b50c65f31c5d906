import { type Kysely, sql } from "kysely";

// `autoincrement` keeps an id from being used twice, which cursors and event streams count on.
const STATEMENTS = [
  sql`create table users (id integer primary key, username text not null unique, password_hash text not null)`,
  sql`create table secrets (
    hash text primary key, kind text not null, user_id integer not null references users, expires_at integer not null
  )`,
  sql`create table orgs (id integer primary key, name text not null)`,
  sql`create table members (
    user_id integer not null references users, org_id integer not null references orgs, primary key (user_id, org_id)
  )`,
  sql`create table projects (id integer primary key, org_id integer not null references orgs, name text not null)`,
  sql`create table tasks (
    id integer primary key autoincrement, project_id integer not null references projects,
    title text not null, notes text not null, status text not null, version integer not null default 1,
    created_at text not null default (strftime('%Y-%m-%dT%H:%M:%fZ'))
  )`,
  sql`create index tasks_by_project on tasks (project_id, id)`,
  sql`create table attachments (
    id integer primary key autoincrement, task_id integer not null references tasks on delete cascade,
    name text not null, type text not null, size integer not null, bytes blob not null
  )`,
  sql`create index attachments_by_task on attachments (task_id)`,
  sql`create table events (
    id integer primary key autoincrement, project_id integer not null references projects, change text not null
  )`,
  sql`create index events_by_project on events (project_id, id)`,
  sql`create table idempotency_keys (
    user_id integer not null references users, key text not null, fingerprint text not null, answer text not null,
    expires_at integer not null, primary key (user_id, key)
  )`,
  sql`create index idempotency_keys_by_age on idempotency_keys (expires_at)`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await statement.execute(db);
}
