import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import express, { type Express, type Request, type Response } from "express";
import { planFor } from "../compile/plan.js";
import type { DeclaredBy, NeedsOf, OutputOf } from "../define/inferred.js";
import type { Answer } from "../define/response.js";
import type { AnyRoute } from "../define/route.js";
import type { ApiError, HeaderValues } from "../errors/kind.js";
import type { Issue } from "../errors/refusals.js";
import { type WireHeaders, wireHeaders } from "../output/headers.js";
import { toJson } from "../output/json.js";
import type { Logger } from "../report/logger.js";
import { contextsFrom } from "../request/context.js";
import { Exchange } from "../request/exchange.js";
import { resolveReporting } from "../request/reporting.js";
import { resolveFailure } from "../request/resolve.js";
import { runSteps } from "../request/steps.js";
import { keysRead } from "../request/validate.js";
import type { Failure, Success } from "../result/result.js";
import { ownParams } from "../table/path.js";
import type { Row } from "../table/row.js";
import { buildTable } from "../table/table.js";
import { detach, ignore } from "../util/awaitable.js";
import type { Needed } from "../util/types.js";
import type { Bag } from "../util/values.js";

interface CallOptions {
  readonly params?: unknown;
  readonly query?: unknown;
  readonly headers?: unknown;
  readonly cookies?: unknown;
  readonly body?: unknown;
  readonly context?: unknown;
  /** What `rawBody()` gives. Default: the body as JSON. */
  readonly rawBody?: string | Uint8Array;
  /** The app whose settings and views apply. */
  readonly app?: Express;
  /** Default `false`. */
  readonly logger?: Logger | false;
}

/** Guards may read more of these than the route's own schema names. */
type Extensible<Key extends string, T, More> = [T] extends [undefined]
  ? { readonly [K in Key]?: More }
  : object extends T
    ? { readonly [K in Key]?: T & More }
    : { readonly [K in Key]: T & More };

type InputOf<R> = R extends { readonly "~"?: { readonly input: infer Input } } ? Input : unknown;

type CallInput<R> = Pick<CallOptions, "rawBody" | "app" | "logger"> &
  Needed<"context", NeedsOf<R>> &
  (InputOf<R> extends { params: infer P; query: infer Q; headers: infer H; cookies: infer C; body: infer B }
    ? Extensible<"params", P, Bag> &
        Extensible<"query", Q, Bag> &
        Extensible<"headers", H, HeaderValues> &
        Extensible<"cookies", C, HeaderValues> &
        (undefined extends B ? { readonly body?: B } : { readonly body: B })
    : CallOptions);

interface Sent {
  readonly status: number;
  /** The reply's or the error's own, in lower case. */
  readonly headers: Readonly<Bag<string | string[] | undefined>>;
}

type Succeeded<Output> =
  Output extends Answer<infer Status, infer Kind, infer Data>
    ? Success<Kind extends "events" ? AsyncIterable<Data> : Kind extends "text" | "html" | "redirect" ? string : Data> &
        Sent & { readonly status: Status }
    : Success<unknown> & Sent;

/** A fault is an `internal_server_error` whose `cause` is what was thrown. */
type CallError<R> =
  | Extract<DeclaredBy<R>, ApiError>
  | (ApiError<"validation_failed", undefined> & { readonly issues: readonly Issue[] })
  | ApiError<"internal_server_error", undefined>;

/** What `call` gives. */
export type CallResult<R> = Succeeded<OutputOf<R>> | (Failure<CallError<R>> & Sent);

/** A route's schemas may name the parameters of prefixes, so it is put under one that has them. */
function rowFor(route: AnyRoute): Row {
  const own = ownParams(route?.path).map(({ name }) => name);
  const named = keysRead([route ?? {}, ...(route?.scope ?? []), ...(route?.guards ?? [])], "params");
  const prefix = [...named].flatMap((name) => (own.includes(name) ? [] : `/:${JSON.stringify(name)}`)).join("");
  const [row] = buildTable({ prefix, routes: [route] }).rows;
  if (row?.route !== route) throw new TypeError("call() takes one route. For a router, use testClient().");
  return { ...row, path: route.path, before: [], middleware: [] };
}

function lowerCased(headers: WireHeaders | undefined): WireHeaders {
  return Object.fromEntries(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]));
}

function asText(values: unknown): Bag {
  const text = (value: unknown): unknown => (value instanceof Date ? value.toISOString() : value);
  return Object.fromEntries(Object.entries(values ?? {}).map(([name, value]) => [name, text(value)]));
}

function standIns({ method, path }: AnyRoute, given: CallOptions): [Request, Response] {
  const app = given.app ?? express();
  const req: Request = Object.setPrototypeOf(new IncomingMessage(new Socket()), app.request);
  const bytes = Buffer.from(given.rawBody ?? (given.body === undefined ? "" : toJson(given.body)));
  const cookie = Object.entries(asText(given.cookies)).map(
    ([name, value]) => `${name}=${encodeURIComponent(String(value))}`,
  );
  const headers = {
    "content-length": `${bytes.length}`,
    cookie: cookie.join("; "),
    ...lowerCased(wireHeaders(asText(given.headers))),
  };
  Object.assign(req, {
    method,
    url: path,
    originalUrl: path,
    baseUrl: "",
    params: given.params ?? {},
    headers,
    complete: true,
    // A test gives the values of signed cookies, as cookie-parser would.
    secret: "test",
    signedCookies: asText(given.cookies),
  });
  req.push(bytes);
  req.push(null);
  const res: Response = Object.setPrototypeOf(new ServerResponse(req), app.response);
  return [Object.assign(req, { res }), Object.assign(res, { locals: {} })];
}

/**
 * Runs a route's guards, validation and handler with no socket, and gives its typed Result.
 * Its routers' guards and any Express middleware do not run: `testClient` is for those.
 * @example const result = await call(getUser, { params: { id: 7 }, context: { users } });
 */
export function call<R extends AnyRoute>(
  route: R,
  ...input: object extends CallInput<R> ? [input?: CallInput<R>] : [input: CallInput<R>]
): Promise<CallResult<R>>;
export async function call(route: AnyRoute, ...[input = {}]: unknown[]): Promise<unknown> {
  const given = input as CallOptions;
  const plan = planFor(rowFor(route), {
    compilation: { rows: [], options: {} },
    reporting: resolveReporting({ logger: given.logger ?? false }),
    contexts: contextsFrom(given.context as object),
  });
  const [req, res] = standIns(route, given);
  const match = { params: req.params, undecodable: undefined };
  const exchange = new Exchange(plan, match, "", req, res, ignore, crypto.randomUUID(), route.path);
  exchange.query = { value: given.query ?? {}, source: "text" };
  exchange.body = { value: given.body, source: "json" };

  const outcome = await runSteps(plan.steps, exchange);
  const { output } = exchange;
  // Events and streams stay open for the test to read.
  const isOpen = outcome.success && Symbol.asyncIterator in Object(output?.data);
  if (output?.release && !isOpen) detach(output.release);
  if (outcome.success)
    return { success: true, data: output?.data, status: output?.status, headers: lowerCased(output?.headers) };
  const { answer, origin, unexpected } = await resolveFailure(outcome.error, exchange);
  const error = unexpected ? { ...answer, cause: origin } : answer;
  return { success: false, error, status: error.status, headers: lowerCased(wireHeaders(error.headers ?? {})) };
}
