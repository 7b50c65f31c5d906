/** A finished answer, checked and stripped. It survives `JSON.stringify` and `JSON.parse`. */
export interface StoredAnswer {
  readonly kind: "json" | "text" | "html" | "redirect";
  readonly status: number;
  /** The reply's own, without its cookies. */
  readonly headers: Readonly<Record<string, string | readonly string[]>>;
  /** The data as JSON has it, the text, or where to redirect to. */
  readonly data?: unknown;
  /** The media type of text. */
  readonly type?: string;
  /** For a format that wraps successes. */
  readonly message?: string;
  /** For a format that wraps successes. */
  readonly meta?: unknown;
  /** A hash of the schema and the data. While it matches, the answer goes out as it first did, with no second check. */
  readonly seal?: string;
}
