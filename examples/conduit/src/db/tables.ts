import type { ColumnType, Generated, Kysely } from "kysely";

/** Written as ISO text. PostgreSQL gives a `Date` back, and SQLite the text. */
type Timestamp = ColumnType<Date | string, string, string>;

/** The tables as the last migration leaves them. In SQL the names are snake case. */
export interface Tables {
  settings: { name: string; value: string };
  users: {
    id: string;
    email: string;
    username: string;
    passwordHash: string;
    bio: Generated<string>;
    image: Generated<string>;
  };
  follows: { followerId: string; followedId: string };
  articles: {
    id: Generated<number>;
    authorId: string;
    slug: string;
    title: string;
    description: string;
    body: string;
    createdAt: Timestamp;
    updatedAt: Timestamp;
  };
  articleTags: { articleId: number; tag: string };
  favorites: { articleId: number; userId: string };
  comments: {
    id: Generated<number>;
    articleId: number;
    authorId: string;
    body: string;
    createdAt: Timestamp;
    updatedAt: Timestamp;
  };
}

/** The database, or a transaction in it. */
export type Db = Kysely<Tables>;

export type Engine = "sqlite" | "postgres";
