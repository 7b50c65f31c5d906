/** A number of bytes, or text such as `"5mb"`. Units are powers of 1,024. */
export type Size = number | `${number}${"" | " "}${SizeUnit | Uppercase<SizeUnit> | "KiB" | "MiB" | "GiB"}`;
type SizeUnit = "b" | "kb" | "mb" | "gb" | "kib" | "mib" | "gib";

/** Bounds on a request. Past one, the refusal names it, and the rest of the body is discarded for up to 30 s. */
export interface Limits {
  /** The body after decompression. In multipart, all but the files. Default 1 MiB. */
  readonly body?: Size;
  /** Nesting in JSON, a query or a form. Default 128. */
  readonly depth?: number;
  /** Fields in a query or a form. Default 1,000. */
  readonly fields?: number;
  /** Files in a request. Default 10. */
  readonly files?: number;
  /** Each file. Default 25 MiB. */
  readonly fileSize?: Size;
}

export const BODY_TYPES = ["json", "form", "multipart", "text", "bytes"] as const;

/** A way to read a request's body. */
export type BodyType = (typeof BODY_TYPES)[number];

/** An entry of `accepts`: a way to read a body, a media type whose reading is plain, or a media type with its reading. */
export type Accepted = BodyType | `${string}/${string}` | { readonly type: string; readonly as: BodyType };

/** Settings for a route, a router or `compile`. The nearest one wins. */
export interface Settings {
  /** Bounds on the body, nesting, fields and files. */
  readonly limits?: Limits;
  /** Milliseconds until the request is answered with 503 and its `signal` aborts. Default `false`. */
  readonly timeout?: number | false;
  /** Adds an ETag to JSON, text, HTML and bytes, and answers the conditions of GET, HEAD and QUERY. Default `false`. */
  readonly etag?: boolean;
  /**
   * Defaults to JSON, or to multipart where the body's schema holds `z.file()`: to both if the files are optional.
   * In multipart, a part of type JSON is parsed, and a file that no `z.file()` takes is read as JSON or as text.
   * A form's `_charset_` field names its charset.
   */
  readonly accepts?: readonly Accepted[];
  /** `false` drops the access line, as for a probe. A fault is still logged. */
  readonly accessLog?: boolean;
  /** Replaces the query parser. It gets the text after `?`, and what it throws is a 400. */
  readonly parseQuery?: (query: string) => unknown;
}

/**
 * Augment this to give `meta` a type. Until then `meta` takes any key.
 * @example declare module "routeform" { interface RouteMeta { roles?: readonly Role[] } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users add its members
export interface RouteMeta {}

export type Meta = [keyof RouteMeta] extends [never] ? Readonly<Record<string, unknown>> : Readonly<Partial<RouteMeta>>;
