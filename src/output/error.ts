import { type Format, type Problem, statusIn } from "../errors/format.js";
import { titleOf } from "../errors/http-error.js";
import type { ApiError } from "../errors/kind.js";
import type { Issue } from "../errors/refusals.js";
import { notAsync } from "../util/awaitable.js";
import { wireHeaders } from "./headers.js";
import { JSON_TYPE, toJson } from "./json.js";
import type { Output } from "./output.js";

export function errorOutput(
  answer: ApiError & { readonly issues?: readonly Issue[] },
  format: Format,
  instance: string,
  requestId: string,
): Output {
  const status = statusIn(format, answer);
  const { code, message, details, issues } = answer;
  const problem: Problem = {
    status,
    code,
    title: titleOf(status),
    message,
    instance,
    requestId: requestId || undefined,
    details,
    issues,
    ...(answer.meta !== undefined && { meta: answer.meta }),
  };
  const headers = answer.headers && wireHeaders(answer.headers);
  const json = notAsync(format.error.body(problem), "The format's error.body");
  const { contentType: type = JSON_TYPE } = format.error;
  if (typeof json !== "string" || /[/+]json\b/i.test(type))
    return { status, headers, data: undefined, type, json, body: toJson(json) };
  return {
    status,
    headers,
    data: undefined,
    type: /charset=/i.test(type) ? type : `${type}; charset=utf-8`,
    body: json,
  };
}
