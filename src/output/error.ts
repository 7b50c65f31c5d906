// An error to an answer, or to the notice that ends a stream.
import type { Request } from "express";
import { type Format, type Problem, statusIn } from "../errors/format.js";
import { titleOf } from "../errors/http-error.js";
import type { ApiError } from "../errors/kind.js";
import type { Issue } from "../errors/refusals.js";
import { pathOf } from "../report/access.js";
import { notAsync } from "../util/awaitable.js";
import type { Body, ReadyAnswer, WholeBody } from "./answer.js";
import { wireHeaders } from "./headers.js";
import { JSON_TYPE, toJson } from "./json.js";

export function errorAnswer(
  error: ApiError & { readonly issues?: readonly Issue[] },
  format: Format,
  req: Request,
  requestId: string,
): ReadyAnswer & { readonly body: WholeBody } {
  const status = statusIn(format, error);
  const { code, message, details, issues } = error;
  const problem: Problem = {
    status,
    code,
    title: titleOf(status),
    message,
    instance: pathOf(req),
    requestId: requestId || undefined,
    details,
    issues,
    ...(error.meta !== undefined && { meta: error.meta }),
  };
  const headers = error.headers && wireHeaders(error.headers);
  // An answer to HEAD has no body to hold the code.
  const implied =
    req.method === "HEAD"
      ? { "Error-Code": encodeURIComponent(code), "Access-Control-Expose-Headers": "Error-Code" }
      : undefined;
  const json = notAsync(format.error.body(problem), "The format's error.body");
  const { contentType: type = JSON_TYPE } = format.error;
  if (typeof json !== "string" || /[/+]json\b/i.test(type)) {
    return { status, headers, implied, body: { kind: "whole", type, json, content: toJson(json) } };
  }
  const textType = /charset=/i.test(type) ? type : `${type}; charset=utf-8`;
  return { status, headers, implied, body: { kind: "whole", type: textType, content: json } };
}

/**
 * Tells routeform's client why events or lines have failed, in one shape whatever the format. To other clients it is
 * a comment among events, and a last line that never ends.
 */
export function noticeOf(
  error: ApiError,
  body: Body | undefined,
  format: Format,
  requestId: string,
): string | undefined {
  if (body?.kind !== "stream" || !body.items) return undefined;
  const { code, message, details } = error;
  const json = toJson({ code, status: statusIn(format, error), message, details, requestId: requestId || undefined });
  return `: error ${json}${body.items === "events" ? "\n\n" : ""}`;
}
