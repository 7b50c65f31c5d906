// Messages that name a cause which zod cannot know of.
import * as core from "zod/v4/core";
import { clip, isPlainObject } from "../util/values.js";
import { hintFor } from "./hints.js";
import type { Node, RawIssue } from "./internals.js";
import { defOf } from "./nodes.js";
import { fromText } from "./scalars.js";

/** `text` is params, query, headers, cookies and forms. */
export type Source = "text" | "json" | "bytes";

/** The text with its last space made a plus. */
function withPlus(text: string): string {
  const at = text.lastIndexOf(" ");
  return at === -1 ? text : `${text.slice(0, at)}+${text.slice(at + 1)}`;
}

function explainText(expected: string, input: unknown, hint: string | undefined): string | undefined {
  if (expected === "array" || expected === "tuple") {
    if (!isPlainObject(input)) return undefined;
    const isIndexed = Object.keys(input).every((key) => /^\d+$/.test(key));
    return `Expected a list, with indexes that count up from 0 without gaps${isIndexed ? "" : ", as in name[0][key]=value"}`;
  }
  if (expected === "object" || expected === "record")
    return "Expected an object, written as JSON, or in a query or a form as name[key]=value";
  if (Array.isArray(input)) return "Expected a single value, but the key is repeated or written as a list";
  if (expected === "file" || expected === "File" || expected === "Blob") return "Expected a file";
  if (input instanceof Blob) return "Expected text, but got a file";
  if (expected === "date" && typeof input === "string" && fromText("date")(withPlus(input)) instanceof Date) {
    return `${hint ?? "Expected a date"}. In a URL or a form, "+" stands for a space: write %2B`;
  }
  return undefined;
}

function explainInput(expected: string, input: unknown, source: Source, node: Node | undefined): string | undefined {
  if ((expected === "bigint" || expected === "string") && Number.isInteger(input) && !Number.isSafeInteger(input)) {
    return "Expected text in quotes: a number this large may have lost digits";
  }
  // Text that would have been converted, had it not stood within JSON.
  if ((expected === "number" || expected === "boolean") && fromText(expected, true)(input) !== input) return undefined;
  const converts = expected === "date" || expected === "bigint" || (source === "text" && typeof input === "string");
  const hint = converts && node && defOf(node).type === expected ? hintFor(node) : undefined;
  return (source === "text" ? explainText(expected, input, hint) : undefined) ?? hint;
}

/** An ORM's ids and decimals are objects, which only look like strings and numbers once they are JSON. */
function explainOutput(expected: string, input: unknown): string | undefined {
  if (expected !== "string" && expected !== "number") return undefined;
  if (input instanceof Date)
    return `Expected a ${expected}, but got a Date. Declare z.date(), which is sent as ISO text`;
  if (typeof input === "bigint")
    return `Expected a ${expected}, but got a bigint. Declare z.bigint(), which is sent as text`;
  if (typeof input !== "object" || input === null || Array.isArray(input) || input instanceof Promise) return undefined;
  if (isPlainObject(input) && !["toJSON", "toString"].some((name) => Object.hasOwn(input, name))) return undefined;
  const name = isPlainObject(input) ? "an object" : `an instance of ${input.constructor?.name}`;
  return `Expected a ${expected}, but got ${name}. To send it as one, declare a z.codec() from z.${expected}() to its type`;
}

function explainUnion(errors: readonly (readonly core.$ZodIssue[])[]): string {
  const reasons = errors.flatMap(([first]) =>
    first
      ? [
          first.path.length > 0
            ? `${first.path.map((key) => clip(String(key))).join(".")}: ${first.message}`
            : first.message,
        ]
      : [],
  );
  return clip(`Fits none of the alternatives (${[...new Set(reasons)].join("; ")})`, 500);
}

function explain(issue: RawIssue, source: Source | undefined): string | undefined {
  if (typeof issue.explained === "string") return issue.explained;
  if (source && typeof issue.input === "symbol") return issue.input.description;
  if (issue.code === "invalid_value" && issue.input === "" && issue.inst?._zod.def && "mime" in issue.inst._zod.def) {
    return `The file was sent with no Content-Type. Expected ${issue.values.join(" or ")}`;
  }
  if (issue.code === "invalid_union" && issue.errors?.length) return explainUnion(issue.errors);
  if (issue.code !== "invalid_type" || issue.input === undefined) return undefined;
  return source
    ? explainInput(issue.expected, issue.input, source, issue.inst as Node | undefined)
    : explainOutput(issue.expected, issue.input);
}

let english: core.$ZodErrorMap | undefined;

/** What `z.config()` says of an issue, unless that is zod's own English. */
function usersWording(issue: RawIssue): ReturnType<core.$ZodErrorMap> {
  const { customError, localeError } = core.config();
  english ??= core.locales.en().localeError;
  const custom = customError?.(issue);
  if (custom) return custom;
  const local = localeError?.(issue);
  return local === english(issue) ? undefined : local;
}

/** A message on the schema comes before these, and for a request so does the app's own wording or language. */
export function explainer(source: Source | undefined): core.$ZodErrorMap {
  return (issue) => {
    // zod names an object by its `constructor`, which in a query is the client's to give.
    if (isPlainObject(issue.input) && Object.hasOwn(issue.input, "constructor")) {
      Object.assign(issue, { input: { ...issue.input } });
    }
    // The key's own issues have been worded already, by the schema or by the app.
    if (issue.code === "invalid_key") return issue.issues.map(({ message }) => message).join(". ");
    const ours = explain(issue, source);
    return ours && source ? (usersWording(issue) ?? ours) : ours;
  };
}
