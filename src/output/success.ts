// Checks a handler's success against what its route declares, and makes an output of it.

import { AsyncResource } from "node:async_hooks";
import type { Response } from "express";
import type { ReplyDetails, View } from "../define/reply.js";
import type { Format } from "../errors/format.js";
import { NotFound } from "../errors/standard.js";
import type { Success } from "../result/result.js";
import { typesIn } from "../schema/inspect.js";
import { outputParser } from "../schema/parser.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { type DeclaredResponse, usualStatus } from "../table/responses.js";
import { type Awaitable, andThen, notAsync } from "../util/awaitable.js";
import { type Bag, describe } from "../util/values.js";
import { onClosed } from "./connection.js";
import { streamOutput } from "./download.js";
import { eventsOutput } from "./events.js";
import { fileOutput } from "./file.js";
import { checkedHeaders, cookieLines, type WireHeaders, wireHeaders } from "./headers.js";
import { checked, fitting, JSON_TYPE, toJson } from "./json.js";
import { linesOutput } from "./lines.js";
import type { Output } from "./output.js";
import { refuseMistakenData } from "./plain.js";
import { represent } from "./representation.js";
import { closingOnFailure } from "./stream.js";
import { redirect } from "./wrapped.js";

export type Prepare = (success: Success<unknown>, res: Response) => Awaitable<Output>;

const REPLY_TYPES: Bag<string> = { text: "text", html: "text", binary: "binary" };
const PLAIN: ReplyDetails = { kind: "json" };

/** The declaration that a reply falls under. A lone `response` covers whatever status the reply names. */
function declarationFor(
  row: ResolvedRoute,
  { kind, status }: ReplyDetails,
  data: unknown,
): DeclaredResponse | undefined {
  const { responses } = row;
  if (responses.length === 0) return undefined;
  const wanted = status ?? usualStatus(kind === "json" && data === undefined ? "none" : kind);
  const only = responses.length === 1 && (status === undefined || !row.route.responses) ? responses[0] : undefined;
  const declared =
    only ??
    responses.find((response) => response.status === wanted) ??
    responses.find((response) => status === undefined && response.status === 200);
  if (!declared) throw new TypeError(`The handler answered ${wanted}, which "responses" does not declare`);
  const fits =
    kind === declared.kind ||
    (kind === "manual" && declared.kind !== "json" && declared.kind !== "lines") ||
    (kind === "json" && declared.kind === "none" && data === undefined);
  if (!fits) throw new TypeError(`The handler answered with ${kind}, but the route declares ${declared.kind}`);
  return declared;
}

function headersOf(
  details: ReplyDetails,
  declared: DeclaredResponse | undefined,
  res: Response,
): Awaitable<WireHeaders> {
  const given: Bag = details.headers instanceof Headers ? Object.fromEntries(details.headers) : { ...details.headers };
  const finish = (valid: Bag): WireHeaders => {
    const headers = wireHeaders(valid);
    if (details.cookies)
      headers["set-cookie"] = [headers["set-cookie"] ?? [], cookieLines(res, details.cookies)].flat();
    return headers;
  };
  if (!declared?.headers) return finish(given);
  return andThen(checkedHeaders(declared.headers, given, "The response's set of headers"), finish);
}

function textOf(data: unknown): string {
  if (typeof data !== "string") throw new TypeError(`A text or HTML reply takes a string, not ${describe(data)}`);
  return data;
}

/** Text is always written as UTF-8, whatever the type says. Express knows the type of an extension. */
function textType(type: string, res: Response): string {
  const media = type.includes("/") ? type : String(res.type(type).getHeader("Content-Type"));
  return `${media.replace(/;\s*charset=[^;]*/i, "")}; charset=utf-8`;
}

function render(res: Response, { view, locals }: View): Promise<string> {
  return new Promise((resolve, reject) => {
    res.render(view, { ...locals }, (error, html) => (error ? reject(error) : resolve(html)));
  });
}

async function writeManually(res: Response, write: (res: Response) => unknown): Promise<void> {
  const ended = new Promise<void>((resolve, reject) => {
    // Express's helpers, such as `res.sendFile` and `res.format`, report their errors here.
    res.req.next = (error?: unknown) => reject(error ?? NotFound());
    onClosed(res, resolve);
  });
  await Promise.all([ended, (async () => write(res))()]);
}

/** Everything about an output but its status and headers, for the replies that are not JSON. */
function contentOf(
  data: unknown,
  details: ReplyDetails,
  declared: DeclaredResponse | undefined,
  row: ResolvedRoute,
  res: Response,
): Awaitable<Partial<Output>> {
  const type = details.type ?? declared?.type;
  switch (details.kind) {
    case "text":
      return { type: textType(type ?? "text/plain", res), body: textOf(data) };
    case "html":
      return andThen(details.via === "render" ? render(res, data as View) : textOf(data), (body) => ({
        type: textType("text/html", res),
        body,
        data: body,
      }));
    case "redirect":
      return { write: (res) => redirect(res, String(data)) };
    case "binary": {
      const typed = type === undefined ? details : { ...details, type };
      return details.via === "file" ? fileOutput(data, typed, row.etag) : streamOutput(data, typed);
    }
    case "events":
      return eventsOutput(data, details, declared?.events);
    case "lines":
      return linesOutput(data, declared?.item);
    default:
      return {
        manual: true,
        write: AsyncResource.bind((res) => writeManually(res, data as (res: Response) => unknown)),
      };
  }
}

export function preparer(row: ResolvedRoute, format: Format): Prepare {
  const wrap = format.success?.body;
  const expectsBigint = row.responses.some(({ schema }) => schema && typesIn(schema).has("bigint"));

  const json = (data: unknown, details: ReplyDetails, chosen: number | undefined, headers?: WireHeaders): Output => {
    if (data === undefined) return { status: chosen ?? 204, headers, data };
    const status = chosen ?? 200;
    if (status === 204 || status === 304) throw new TypeError(`The handler gave data, which a ${status} cannot carry`);
    const value = wrap ? wrap({ status, data, message: details.message, meta: details.meta }) : data;
    return {
      status,
      headers,
      data,
      type: JSON_TYPE,
      json: value,
      body: toJson(wrap ? notAsync(value, "The format's success.body") : value, expectsBigint),
    };
  };

  const prepareReply: Prepare = (success, res) => {
    const { data, reply: details = PLAIN }: { data: unknown; reply?: ReplyDetails } = success;
    const declared = declarationFor(row, details, data);
    const chosen = details.status ?? declared?.status ?? row.route.status;
    if (chosen !== undefined && !(Number.isInteger(chosen) && chosen >= 200 && chosen <= 599)) {
      throw new TypeError(`The handler answered with the status ${describe(chosen)}`);
    }
    return andThen(headersOf(details, declared, res), (headers) => {
      if (details.kind === "json") {
        if (!declared?.schema || data instanceof Promise) refuseMistakenData(data);
        return andThen(declared?.schema ? checked(declared.schema, data, "The response") : data, (valid) => {
          // A schema that allows no data makes a 200 without a body, which clients cannot parse.
          const output = json(valid, details, valid === undefined && chosen === 200 ? 204 : chosen, headers);
          return declared?.as && valid !== undefined ? represent(output, declared.as, row.etag, res) : output;
        });
      }
      const status = chosen ?? usualStatus(details.kind);
      // The media type cannot tell the client a file of JSON from JSON, nor a route's page from a proxy's.
      const replyType = REPLY_TYPES[declared?.kind ?? details.kind];
      if (replyType) headers["Reply-Type"] = replyType;
      return andThen(contentOf(data, details, declared, row, res), (content) => ({
        status,
        headers,
        data,
        ...content,
      }));
    });
  };

  // A source that the handler has opened is closed if its reply turns out to be wrong.
  const prepareAny: Prepare = (success, res) =>
    Symbol.asyncIterator in Object(success.data)
      ? closingOnFailure(success.data, () => prepareReply(success, res))
      : prepareReply(success, res);

  // The common case skips the choice of a declaration: `ok(data)`, under one schema or none.
  const [first] = row.responses;
  if (row.responses.length > 1 || (first && (!first.schema || first.headers || first.as))) return prepareAny;
  const status = first?.status ?? row.route.status;
  const parse = first?.schema && outputParser(first.schema);
  return (success, res) => {
    if ("reply" in success || success.data === undefined) return prepareAny(success, res);
    if (!parse || success.data instanceof Promise) refuseMistakenData(success.data);
    if (!parse) return json(success.data, PLAIN, status);
    const parsed = parse(success.data);
    return parsed instanceof Promise
      ? parsed.then((settled) => json(fitting(settled, "The response"), PLAIN, status))
      : json(fitting(parsed, "The response"), PLAIN, status);
  };
}
