// Checks a success against what its route declares, and makes an answer of it.
import { AsyncResource } from "node:async_hooks";
import type { Response } from "express";
import type { ReplyDetails, View } from "../define/reply.js";
import type { Format } from "../errors/format.js";
import type { Success } from "../result/result.js";
import { typesIn } from "../schema/inspect.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { type DeclaredResponse, usualStatus } from "../table/responses.js";
import { type Awaitable, andThen, notAsync } from "../util/awaitable.js";
import { type Bag, describe } from "../util/values.js";
import type { ReadyAnswer, WireHeaders } from "./answer.js";
import { downloadHeaders, fileAnswer } from "./file.js";
import { checkedHeaders, keyOf, mediaTypeOf, wireHeaders } from "./headers.js";
import { checked, JSON_TYPE, refuseMistakenData, toJson } from "./json.js";
import { represent } from "./representation.js";
import { cookieLines } from "./send.js";
import { discardSource, eventsAnswer, holdErrors, linesAnswer, streamAnswer } from "./stream.js";

export type Replied = Success<unknown> & { readonly reply?: ReplyDetails };

/** What a success is held to, where that is not for the route to choose. */
export interface Terms {
  readonly declared: DeclaredResponse | undefined;
  /** The success as that declaration has left it before. A second check could change it. */
  readonly sealed?: Replied;
}

export type Prepare = (success: Replied, res: Response, terms?: Terms) => Awaitable<ReadyAnswer>;

const REPLY_TYPES: Bag<string> = { text: "text", html: "text", binary: "binary" };
const PLAIN: ReplyDetails = { kind: "json" };

function fits(declared: DeclaredResponse, { kind }: ReplyDetails, data: unknown): boolean {
  if (kind === "manual") return declared.kind !== "json" && declared.kind !== "lines";
  return kind === declared.kind || (kind === "json" && declared.kind === "none" && data === undefined);
}

/** Of several kinds under one status, the one that a reply has. Texts and files are told apart by their type. */
export function bestFit(
  all: readonly DeclaredResponse[],
  details: ReplyDetails,
  data: unknown,
): DeclaredResponse | undefined {
  const fitting = all.filter((one) => fits(one, details, data));
  const type = details.type && mediaTypeOf(details.type).split(";")[0];
  const isExact = (one: DeclaredResponse): boolean =>
    details.kind === "json" ? (one.kind === "none") === (data === undefined) : one.type?.split(";")[0] === type;
  return fitting.find(isExact) ?? fitting[0];
}

/** The declaration that a reply falls under. A `response` covers whatever status the reply names. */
function declarationFor(
  { responses, route }: ResolvedRoute,
  details: ReplyDetails,
  data: unknown,
): DeclaredResponse | undefined {
  const [first] = responses;
  const { kind, status } = details;
  if (!first || (responses.length === 1 && status === undefined && fits(first, details, data))) return first;
  const under = (wanted: number): readonly DeclaredResponse[] => responses.filter((one) => one.status === wanted);
  const wanted = status ?? usualStatus(kind === "json" && data === undefined ? "none" : kind);
  const isAny = !route.responses || (status === undefined && responses.every((one) => one.status === first.status));
  const usual = isAny ? responses : under(wanted);
  const candidates = usual.length === 0 && status === undefined ? under(200) : usual;
  if (candidates.length === 0)
    throw new TypeError(`The handler answered ${wanted}, which "responses" does not declare`);
  const declared = bestFit(candidates, details, data);
  if (declared) return declared;
  const kinds = candidates.map((one) => one.kind).join(" or ");
  throw new TypeError(`The handler answered with ${kind}, but the route declares ${kinds}`);
}

/** Most successes have none, and `undefined` then spares `send` its work. */
function headersOf(
  { headers: given, cookies }: ReplyDetails,
  schema: DeclaredResponse["headers"],
  res: Response,
): Awaitable<WireHeaders | undefined> {
  if (!given && !cookies && !schema) return undefined;
  return andThen(
    schema ? checkedHeaders(schema, given ?? {}, "The response's set of headers") : (given ?? {}),
    (valid) => {
      const headers = wireHeaders(valid);
      const key = keyOf(headers, "set-cookie") ?? "set-cookie";
      if (cookies) headers[key] = [headers[key] ?? [], cookieLines(res, cookies)].flat();
      return headers;
    },
  );
}

/** Text is always written as UTF-8, whatever its type says. */
function textAnswer(text: unknown, type: string): Pick<ReadyAnswer, "body" | "data"> {
  if (typeof text !== "string") throw new TypeError(`A text or HTML reply takes a string, not ${describe(text)}`);
  const media = (type.includes("/") ? type : mediaTypeOf(type)).replace(/;\s*charset=[^;]*/i, "");
  return { body: { kind: "whole", type: `${media}; charset=utf-8`, content: text }, data: text };
}

function render(res: Response, { view, locals }: View): Promise<string> {
  return new Promise((resolve, reject) => {
    res.render(view, { ...locals }, (error, html) => (error ? reject(error) : resolve(html)));
  });
}

export function preparer(row: ResolvedRoute, format: Format): Prepare {
  const wrap = format.success?.body;
  const expectsBigint = row.responses.some(({ schema }) => schema && typesIn(schema).has("bigint"));

  function jsonAnswer(
    data: unknown,
    { message, meta }: ReplyDetails,
    declared: DeclaredResponse | undefined,
    chosen: number | undefined,
    headers: WireHeaders | undefined,
    res: Response,
  ): Awaitable<ReadyAnswer> {
    if (data === undefined) {
      // A schema that allows no data would make a 200 without a body, which clients cannot parse.
      const status = declared?.schema && chosen === 200 ? 204 : (chosen ?? 204);
      return { status, headers, body: undefined, data, declared };
    }
    const status = chosen ?? 200;
    if (status === 204 || status === 304) throw new TypeError(`The handler gave data, which a ${status} cannot carry`);
    const json = wrap ? notAsync(wrap({ status, data, message, meta }), "The format's success.body") : data;
    const body = { kind: "whole", type: JSON_TYPE, json, content: toJson(json, expectsBigint) } as const;
    const answer = { status, headers, body, data, declared };
    return declared?.as ? represent(answer, declared.as, res.req) : answer;
  }

  /** The body of a reply that is not JSON, and all that follows from it. */
  function otherAnswer(
    data: unknown,
    details: ReplyDetails,
    declared: DeclaredResponse | undefined,
    res: Response,
  ): Awaitable<Omit<ReadyAnswer, "status" | "headers">> {
    const type = details.type ?? declared?.type;
    switch (details.kind) {
      case "text":
        return textAnswer(data, type ?? "text/plain");
      case "html":
        return details.via === "render"
          ? render(res, data as View).then((html) => textAnswer(html, "text/html"))
          : textAnswer(data, "text/html");
      case "redirect":
        return { body: { kind: "redirect", url: String(data) } };
      case "binary":
        return details.via === "file"
          ? fileAnswer(data, { ...details, type }, row.etag)
          : { implied: downloadHeaders({ ...details, type }), ...streamAnswer(data) };
      case "events":
        return eventsAnswer(data, declared?.events, details.heartbeat);
      case "lines":
        return linesAnswer(data, declared?.item);
      default:
        return {
          body: { kind: "manual", write: AsyncResource.bind((res) => (data as (res: Response) => unknown)(res)) },
        };
    }
  }

  const prepare: Prepare = ({ data, reply: details = PLAIN }, res, terms) => {
    if (data instanceof Promise) refuseMistakenData(data);
    const declared = terms ? terms.declared : declarationFor(row, details, data);
    const checks = terms?.sealed ? undefined : declared;
    const chosen = details.status ?? declared?.status ?? row.route.status;
    if (chosen !== undefined && !(Number.isInteger(chosen) && chosen >= 200 && chosen <= 599)) {
      throw new TypeError(`The handler answered with the status ${describe(chosen)}`);
    }
    return andThen(headersOf(details, checks?.headers, res), (own) => {
      if (details.kind === "json") {
        if (!checks?.schema) refuseMistakenData(data);
        const valid = checks?.schema ? checked(checks.schema, data, "The response") : data;
        return andThen(valid, (sent) => jsonAnswer(sent, details, declared, chosen, own, res));
      }
      // The media type cannot tell the client a file of JSON from JSON, nor a route's page from a proxy's.
      const replyType = REPLY_TYPES[declared?.kind ?? details.kind];
      const headers = replyType ? { ...own, "Reply-Type": replyType } : own;
      const status = chosen ?? usualStatus(details.kind);
      return andThen(otherAnswer(data, details, declared, res), (rest) => ({
        status,
        headers,
        data,
        declared,
        ...rest,
      }));
    });
  };

  // A source that the handler has opened is closed if its reply turns out to be wrong.
  const prepareSource: Prepare = async (success, res, terms) => {
    holdErrors(success.data);
    try {
      return await prepare(success, res, terms);
    } catch (error) {
      discardSource(success.data);
      throw error;
    }
  };
  return (success, res, terms) =>
    (Symbol.asyncIterator in Object(success.data) ? prepareSource : prepare)(success, res, terms);
}
