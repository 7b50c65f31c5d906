export interface User {
  id: number;
  name: string;
  isAdmin: boolean;
  token: string;
}

export interface Note {
  id: number;
  authorId: number;
  text: string;
  pinned: boolean;
  createdAt: Date;
}

export class NoteLimitReached extends Error {}

const NOTES_PER_USER = 100;

/** Stands in for a database. */
export class Store {
  readonly #users: User[];
  readonly #notes = new Map<number, Note>();
  #lastId = 0;

  constructor(users: User[]) {
    this.#users = users;
  }

  async userByToken(token: string): Promise<User | undefined> {
    return this.#users.find((user) => user.token === token);
  }

  async users(): Promise<User[]> {
    return this.#users;
  }

  async notes(): Promise<Note[]> {
    return [...this.#notes.values()];
  }

  async note(id: number): Promise<Note | undefined> {
    return this.#notes.get(id);
  }

  async addNote(draft: Pick<Note, "authorId" | "text" | "pinned">): Promise<Note> {
    const own = [...this.#notes.values()].filter((note) => note.authorId === draft.authorId);
    if (own.length >= NOTES_PER_USER) throw new NoteLimitReached();
    const note = { ...draft, id: ++this.#lastId, createdAt: new Date() };
    this.#notes.set(note.id, note);
    return note;
  }

  async removeNote(id: number): Promise<void> {
    this.#notes.delete(id);
  }
}
