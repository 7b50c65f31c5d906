PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO kysely_migration VALUES('0001-create-tables','2026-12-24T10:52:11.592Z');
CREATE TABLE IF NOT EXISTS "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO kysely_migration_lock VALUES('migration_lock',0);
CREATE TABLE users (id integer primary key, username text not null unique, password_hash text not null);
INSERT INTO users VALUES(1,'demo','$argon2id$v=19$m=19456,t=2,p=1$+sGWXRTVco0VIQgPosdobA$G6lvBZGnoj8dv3+ZD2Obeyhc7XzV3BxVTeTuzrPYq4M');
CREATE TABLE secrets (
    hash text primary key, kind text not null, user_id integer not null references users, expires_at integer not null
  );
INSERT INTO secrets VALUES('896cae943476d234831a9bc0c4d47b2d557ab1f4a541d97d586798fd59bd7c34','key',1,1829645531621);
INSERT INTO secrets VALUES('3c3824e9cdbfa008867e8750cc3e71d262555d5dc2c06f634dde539f75bc52a7','session',1,1799319131782);
CREATE TABLE orgs (id integer primary key, name text not null);
INSERT INTO orgs VALUES(1,'Team demo');
CREATE TABLE members (
    user_id integer not null references users, org_id integer not null references orgs, primary key (user_id, org_id)
  );
INSERT INTO members VALUES(1,1);
CREATE TABLE projects (id integer primary key, org_id integer not null references orgs, name text not null);
INSERT INTO projects VALUES(1,1,'Launch');
CREATE TABLE tasks (
    id integer primary key autoincrement, project_id integer not null references projects,
    title text not null, notes text not null, status text not null, version integer not null default 1,
    created_at text not null default (strftime('%Y-%m-%dT%H:%M:%fZ'))
  );
INSERT INTO tasks VALUES(2,1,'Choose a name','','done',1,'2026-12-24T10:52:11.622Z');
INSERT INTO tasks VALUES(3,1,'Write the pricing copy','Three plans, and say what each leaves out.','doing',1,'2026-12-24T10:52:11.622Z');
INSERT INTO tasks VALUES(4,1,'Set up backups','Restore one before calling it done.','doing',1,'2026-12-24T10:52:11.622Z');
INSERT INTO tasks VALUES(5,1,'Record a short tour','','todo',1,'2026-12-24T10:52:11.622Z');
INSERT INTO tasks VALUES(6,1,'Open this board in a second tab','Changes show up in both.','todo',1,'2026-12-24T10:52:11.622Z');
INSERT INTO tasks VALUES(7,1,'Café 日本語',replace('it''s\ntwo lines','\n',char(10)),'doing',3,'2026-12-24T10:52:11.833Z');
CREATE TABLE attachments (
    id integer primary key autoincrement, task_id integer not null references tasks on delete cascade,
    name text not null, type text not null, size integer not null, bytes blob not null
  );
INSERT INTO attachments VALUES(1,7,'a.bin','application/octet-stream',3,X'00ff0a');
CREATE TABLE events (
    id integer primary key autoincrement, project_id integer not null references projects, change text not null
  );
INSERT INTO events VALUES(1,1,'{"event":"created","data":{"id":7,"projectId":1,"title":"Café 日本語","notes":"it''s\ntwo lines","status":"todo","version":1,"createdAt":"2026-12-24T10:52:11.833Z","attachments":[]}}');
INSERT INTO events VALUES(2,1,'{"event":"updated","data":{"id":7,"projectId":1,"title":"Café 日本語","notes":"it''s\ntwo lines","status":"doing","version":2,"createdAt":"2026-12-24T10:52:11.833Z","attachments":[]}}');
INSERT INTO events VALUES(3,1,'{"event":"updated","data":{"id":7,"projectId":1,"title":"Café 日本語","notes":"it''s\ntwo lines","status":"doing","version":3,"createdAt":"2026-12-24T10:52:11.833Z","attachments":[{"id":1,"name":"a.bin","type":"application/octet-stream","size":3}]}}');
INSERT INTO events VALUES(4,1,'{"event":"deleted","data":{"id":1}}');
CREATE TABLE idempotency_keys (
    user_id integer not null references users, key text not null, fingerprint text not null, answer text not null,
    expires_at integer not null, primary key (user_id, key)
  );
INSERT INTO idempotency_keys VALUES(1,'k','1f7734d20213d5362a0ea9ee82ab3e08697f7f2ca474de5241aa1b9730022428','{"kind":"json","status":201,"headers":{"ETag":"\"1\""},"data":{"id":7,"title":"Café 日本語","notes":"it''s\ntwo lines","status":"todo","version":1,"createdAt":"2026-12-24T10:52:11.833Z","attachments":[]}}',1798195931827);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('tasks',7);
INSERT INTO sqlite_sequence VALUES('events',4);
INSERT INTO sqlite_sequence VALUES('attachments',1);
CREATE INDEX tasks_by_project on tasks (project_id, id);
CREATE INDEX attachments_by_task on attachments (task_id);
CREATE INDEX events_by_project on events (project_id, id);
CREATE INDEX idempotency_keys_by_age on idempotency_keys (expires_at);
COMMIT;
