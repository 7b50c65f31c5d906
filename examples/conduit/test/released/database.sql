BEGIN TRANSACTION;
CREATE TABLE article_tags (
      article_id integer not null references articles on delete cascade,
      tag text not null,
      primary key (article_id, tag)
    );
INSERT INTO "article_tags" VALUES(1,'old');
INSERT INTO "article_tags" VALUES(1,'café');
CREATE TABLE articles (
      id integer primary key autoincrement,
      author_id text not null references users on delete cascade,
      slug text not null unique,
      title text not null,
      description text not null,
      body text not null,
      created_at timestamptz not null,
      updated_at timestamptz not null
    );
INSERT INTO "articles" VALUES(1,'34ed9fcc-f2be-4fd0-9a79-ec467992a8a1','first-post-04fdf43270fd','First post','About it','One line
and another','2026-12-20T07:43:50.497Z','2026-12-20T07:43:50.497Z');
INSERT INTO "articles" VALUES(2,'e54841c5-d737-4141-8404-f5ad8e7f84c5','untagged-44b4576205e9','Untagged','About it','One line
and another','2026-12-20T07:43:50.542Z','2026-12-20T07:43:50.542Z');
CREATE TABLE comments (
      id integer primary key autoincrement,
      article_id integer not null references articles on delete cascade,
      author_id text not null references users on delete cascade,
      body text not null,
      created_at timestamptz not null,
      updated_at timestamptz not null
    );
INSERT INTO "comments" VALUES(1,1,'e54841c5-d737-4141-8404-f5ad8e7f84c5','Kept','2026-12-20T07:43:50.594Z','2026-12-20T07:43:50.594Z');
CREATE TABLE favorites (
      article_id integer not null references articles on delete cascade,
      user_id text not null references users on delete cascade,
      primary key (article_id, user_id)
    );
INSERT INTO "favorites" VALUES(1,'e54841c5-d737-4141-8404-f5ad8e7f84c5');
CREATE TABLE follows (
      follower_id text not null references users on delete cascade,
      followed_id text not null references users on delete cascade,
      primary key (follower_id, followed_id)
    );
INSERT INTO "follows" VALUES('e54841c5-d737-4141-8404-f5ad8e7f84c5','34ed9fcc-f2be-4fd0-9a79-ec467992a8a1');
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-create-tables','2026-12-20T07:43:50.115Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE settings (name text not null primary key, value text not null);
INSERT INTO "settings" VALUES('jwt_secret','rzhov2i_fBYKgo7M79VjpDU4D69I875lVIcCBWhTAcc');
CREATE TABLE users (
      id text not null primary key,
      email text not null unique,
      username text not null unique,
      password_hash text not null,
      bio text not null default '',
      image text not null default ''
    );
INSERT INTO "users" VALUES('34ed9fcc-f2be-4fd0-9a79-ec467992a8a1','writer@example.com','writer','$argon2id$v=19$m=19456,t=2,p=1$myiBE4gErMvjYrF+7HWjng$rN0EOwFbGmULkMUh7N8yipNaOE0/v+7UJS4KBfPOimc','Écrit 日本語, and ''quotes''','');
INSERT INTO "users" VALUES('e54841c5-d737-4141-8404-f5ad8e7f84c5','reader@example.com','reader','$argon2id$v=19$m=19456,t=2,p=1$dNgYNE1woQC2jp/+fdWhCA$EMcr5W/Yn2fR4pOAQyH+stN976lkwZT4/DZDczbwGB8','','');
CREATE INDEX articles_by_age on articles (created_at, id);
CREATE INDEX articles_by_author on articles (author_id);
CREATE INDEX article_tags_by_tag on article_tags (tag);
CREATE INDEX favorites_by_user on favorites (user_id);
CREATE INDEX comments_by_article on comments (article_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('articles',2);
INSERT INTO "sqlite_sequence" VALUES('comments',1);
COMMIT;
