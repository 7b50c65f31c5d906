import type { Schema } from "../schema/types.js";

export type ContentKind = "none" | "redirect" | "text" | "html" | "binary" | "events" | "lines";

/** Declares a response that is not JSON. */
export interface Content<Kind extends ContentKind = ContentKind, Events = unknown> {
  readonly content: Kind;
  /** The media type. */
  readonly type?: string | undefined;
  readonly events?: Events;
  /** The schema of each line. */
  readonly item?: Events;
  /** Whether ranges and conditional requests are answered. */
  readonly ranges?: boolean;
}

interface Typed {
  /** The media type, for OpenAPI and for replies that name none. */
  readonly type?: string;
}

/** Declarations of responses that are not JSON, for a route's `response` or `responses`. */
export const content = {
  /** No body: `ok()` or `reply.noContent()`. */
  none: (): Content<"none"> => ({ content: "none" }),
  /** `reply.redirect`. The status defaults to 302. */
  redirect: (): Content<"redirect"> => ({ content: "redirect" }),
  /** `reply.text`. The type defaults to `text/plain`. */
  text: (options?: Typed): Content<"text"> => ({ content: "text", type: options?.type }),
  /** `reply.html` or `reply.render`. */
  html: (): Content<"html"> => ({ content: "html" }),
  /** `reply.file`. */
  file: (options?: Typed): Content<"binary"> => ({ content: "binary", type: options?.type, ranges: true }),
  /** `reply.stream`. */
  stream: (options?: Typed): Content<"binary"> => ({ content: "binary", type: options?.type }),
  /**
   * `reply.events`, with the schema of each event's data under its name.
   * @example content.events({ tick: z.object({ at: z.date() }) })
   */
  events: <Events extends Readonly<Record<string, Schema>>>(events: Events): Content<"events", Events> => ({
    content: "events",
    events,
  }),
  /**
   * `reply.lines`: newline-delimited JSON, as `application/x-ndjson`, with the schema of each line.
   * @example content.lines(Task)
   */
  lines: <Item extends Schema>(item: Item): Content<"lines", Item> => ({ content: "lines", item }),
} as const;
