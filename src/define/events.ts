/** One server-sent event. */
export interface ServerEvent<Name extends string = string, Data = unknown> {
  readonly event: Name;
  readonly data: Data;
  readonly id?: string | number;
  /** Milliseconds that the client should wait before it reconnects. */
  readonly retry?: number;
}

/** Stands for a source of events in a reply's type, where the source's own type would make errors three times as long. */
export interface Events<Event> {
  readonly "~event": Event;
}

/** Stands for a source of lines in a reply's type. */
export interface Lines<Item> extends Events<Item> {}
