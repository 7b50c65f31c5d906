import type { Request } from "express";
import { type Fields, takes } from "../schema/inspect.js";
import type { SchemaIssue } from "../schema/issues.js";
import { jsonOriginOf, markJson } from "../schema/marks.js";
import { isSigned } from "../schema/signed.js";
import { readCookies } from "./headers.js";
import { spellingOfField } from "./spelling.js";
import type { UnvalidatedInput } from "./unvalidated.js";

/** What cookie-parser has made of a signed cookie: its value, or `undefined` if the signature is missing or wrong. */
function unsigned(req: Request, name: string): unknown {
  if (!(req as { secret?: unknown }).secret)
    throw new Error(`The cookie "${name}" has to be signed, which needs cookieParser(secret) before the route`);
  const value: unknown = Object.hasOwn(req.signedCookies ?? {}, name) ? req.signedCookies[name] : undefined;
  return value === false ? undefined : markJson(value, "document");
}

/** Makes a reader of the cookies for a schema with these fields. */
export function cookieReader(
  fields: Fields | undefined,
  readJson: (text: string) => unknown,
): (req: Request) => UnvalidatedInput {
  const named = [...(fields?.named ?? [])];
  const where = (test: (field: (typeof named)[number][1]) => boolean): string[] =>
    named.flatMap(([name, field]) => (test(field) ? name : []));
  const signed = where(({ schemas }) => schemas.some(isSigned));
  const structured = where((field) => spellingOfField("cookies", field) === "json");
  const lists = new Set(where(({ schemas }) => schemas.some((schema) => takes(schema, "array", "tuple"))));

  /** `res.cookie` writes an object as JSON behind `j:`. Text that is no JSON may still be a list's one item. */
  const asJson = (text: string): unknown => {
    const json = /^(?:j:)?[[{]/.test(text) ? readJson(text.replace(/^j:/, "")) : text;
    return typeof json === "symbol" ? text : json;
  };

  return (req) => {
    const cookies = readCookies(req.headers.cookie, lists);
    const problems: SchemaIssue[] = [];
    for (const name of signed) {
      if (cookies[name] === undefined) continue;
      cookies[name] = unsigned(req, name);
      if (cookies[name] !== undefined) continue;
      problems.push({ path: [name], code: "invalid_format", message: "The cookie's signature is missing or wrong" });
    }
    for (const name of structured) {
      const [first, ...others] = [cookies[name]].flat();
      const json = typeof first === "string" && !jsonOriginOf(cookies[name]) ? asJson(first) : first;
      if (json !== first && (others.length === 0 || Array.isArray(json))) cookies[name] = json;
    }
    return { value: cookies, source: "text", problems };
  };
}
