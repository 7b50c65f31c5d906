import { type Kysely, sql } from "kysely";
import type { Engine } from "../tables.js";

export async function createTables(db: Kysely<unknown>, engine: Engine): Promise<void> {
  // Neither gives out the id of a deleted row again.
  const serial = engine === "sqlite" ? sql`primary key autoincrement` : sql`primary key generated always as identity`;

  const statements = [
    sql`create table settings (name text not null primary key, value text not null)`,

    sql`create table users (
      id text not null primary key,
      email text not null unique,
      username text not null unique,
      password_hash text not null,
      bio text not null default '',
      image text not null default ''
    )`,

    sql`create table follows (
      follower_id text not null references users on delete cascade,
      followed_id text not null references users on delete cascade,
      primary key (follower_id, followed_id)
    )`,

    sql`create table articles (
      id integer ${serial},
      author_id text not null references users on delete cascade,
      slug text not null unique,
      title text not null,
      description text not null,
      body text not null,
      created_at timestamptz not null,
      updated_at timestamptz not null
    )`,
    sql`create index articles_by_age on articles (created_at, id)`,
    sql`create index articles_by_author on articles (author_id)`,

    sql`create table article_tags (
      article_id integer not null references articles on delete cascade,
      tag text not null,
      primary key (article_id, tag)
    )`,
    sql`create index article_tags_by_tag on article_tags (tag)`,

    sql`create table favorites (
      article_id integer not null references articles on delete cascade,
      user_id text not null references users on delete cascade,
      primary key (article_id, user_id)
    )`,
    sql`create index favorites_by_user on favorites (user_id)`,

    sql`create table comments (
      id integer ${serial},
      article_id integer not null references articles on delete cascade,
      author_id text not null references users on delete cascade,
      body text not null,
      created_at timestamptz not null,
      updated_at timestamptz not null
    )`,
    sql`create index comments_by_article on comments (article_id)`,
  ];
  for (const statement of statements) await statement.execute(db);
}
