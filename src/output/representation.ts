// Chooses among the forms that a response offers with `as`.
import type { Request } from "express";
import { NotAcceptable } from "../errors/standard.js";
import type { DeclaredResponse } from "../table/responses.js";
import { describe } from "../util/values.js";
import type { ReadyAnswer } from "./answer.js";

const JSON_MEDIA = "application/json";
const VARIES = { Vary: "Accept" };

/** The offered type that `Accept` prefers, or `undefined` for JSON. Throws the 406 if it allows none. */
export function negotiate(offered: readonly string[], req: Request): string | undefined {
  const types = [JSON_MEDIA, ...offered];
  // A range with parameters matches only a type that has them, and many clients name the charset.
  const spelled = types.map((type) => `${type}; charset=utf-8`);
  const chosen = types[spelled.indexOf(req.accepts(spelled) || "")];
  if (!chosen) throw NotAcceptable({ message: `Accept allows none of these: ${types.join(", ")}`, headers: VARIES });
  return chosen === JSON_MEDIA ? undefined : chosen;
}

/** A JSON answer in the form that the request asks for. */
export async function represent(
  json: ReadyAnswer,
  as: NonNullable<DeclaredResponse["as"]>,
  req: Request,
): Promise<ReadyAnswer> {
  const type = negotiate(Object.keys(as), req);
  if (type === undefined) return { ...json, implied: VARIES };
  const content = await as[type]?.(json.data as never);
  const isText = typeof content === "string";
  if (!isText && !(content instanceof Uint8Array)) {
    throw new TypeError(
      `The function for "${type}" returned ${describe(content)}. It has to return a string or bytes.`,
    );
  }
  return {
    ...json,
    headers: { ...json.headers, "Reply-Type": isText ? "text" : "binary" },
    implied: { ...VARIES, "X-Content-Type-Options": "nosniff" },
    body: { kind: "whole", type: isText ? `${type}; charset=utf-8` : type, content },
  };
}
