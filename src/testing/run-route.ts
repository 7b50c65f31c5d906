// Takes one request through a route's steps, with no socket.
import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import express, { type Express, type Request, type Response } from "express";
import { compilationFor, planFor, stepsFor } from "../compile/plan.js";
import type { AnyGuard } from "../define/guard.js";
import type { AnyRoute } from "../define/route.js";
import type { WireHeaders } from "../output/answer.js";
import { wireHeaders } from "../output/headers.js";
import { toJson } from "../output/json.js";
import type { Logger } from "../report/logger.js";
import { tasksDone } from "../request/after.js";
import { exchangeFor } from "../request/exchange.js";
import { resolveFailure } from "../request/failure.js";
import { resolveReporting } from "../request/reporting.js";
import { beforeAnswer, runSteps } from "../request/run.js";
import { keysRead } from "../request/validate.js";
import { ok, type Result } from "../result/result.js";
import { paramNames } from "../table/path.js";
import { guardName, type ResolvedRoute, withAlternatives } from "../table/resolved-route.js";
import { buildTable } from "../table/table.js";
import { ignore } from "../util/awaitable.js";
import type { Bag } from "../util/values.js";

export interface CallOptions {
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
  readonly replace?: readonly (readonly [guard: AnyGuard | string, additions?: unknown])[];
}

/** A route's schemas may name the parameters of prefixes, so it is put under one that has them. */
function rowFor(route: AnyRoute): ResolvedRoute {
  const own = paramNames(route?.path);
  const guards = [...(route?.scope ?? []), ...(route?.guards ?? [])].flatMap(withAlternatives);
  const named = keysRead([route ?? {}, ...guards], "params");
  const prefix = [...named].flatMap((name) => (own.includes(name) ? [] : `/:${JSON.stringify(name)}`)).join("");
  const [row] = buildTable({ prefix, routes: [route] }).rows;
  if (row?.route !== route) throw new TypeError("call() takes one route or one guard. For a router, use testClient().");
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

/** To replace one alternative of an `anyOf` is to replace the whole. */
function withReplacements(row: ResolvedRoute, replace: CallOptions["replace"] = []): ResolvedRoute {
  const guards = [...row.guards];
  for (const [wanted, additions] of replace) {
    const isWanted = (guard: AnyGuard): boolean =>
      [guard, ...withAlternatives(guard)].some((one) => one === wanted || guardName(one) === wanted);
    const [found, ...others] = row.guards.filter(isWanted);
    if (!found || others.length > 0) {
      const name = typeof wanted === "string" ? wanted : guardName(wanted);
      const all = row.guards.map(guardName).join(", ") || "none";
      throw new TypeError(
        `call(): the route has ${found ? "several guards" : "no guard"} "${name}" to replace. It has: ${all}.`,
      );
    }
    guards[row.guards.indexOf(found)] = { name: guardName(found), run: () => ok(additions) };
  }
  return { ...row, guards };
}

/** `onAdded` hears of each addition to `ctx`. */
export async function runRoute(
  route: AnyRoute,
  given: CallOptions,
  onAdded: (additions: object) => void = ignore,
): Promise<Result<unknown, unknown> & { status: number | undefined; headers: WireHeaders }> {
  const options = { context: given.context as object, logger: given.logger ?? false };
  const compilation = compilationFor([], options, resolveReporting(options));
  const plan = planFor(withReplacements(rowFor(route), given.replace), {
    ...compilation,
    extendContext(ctx, additions) {
      onAdded(additions);
      return compilation.extendContext(ctx, additions);
    },
  });
  const [req, res] = standIns(route, given);
  const exchange = exchangeFor(req, res, plan);
  exchange.id = crypto.randomUUID();
  exchange.enter(plan, { params: req.params, undecodable: undefined }, route.path, "");
  exchange.query = { value: given.query ?? {}, source: "text" };
  exchange.body = { value: given.body, source: "json" };

  const outcome = await beforeAnswer(exchange, await runSteps(stepsFor(plan), exchange));
  const answer = outcome.kind === "answer" ? outcome.answer : undefined;
  // Events and streams stay open for the test to read.
  if (answer?.body?.kind === "stream") exchange.held = undefined;
  exchange.outcome = outcome;
  exchange.close("whole");
  await tasksDone(exchange);
  if (outcome.kind !== "failure") {
    return { success: true, data: answer?.data, status: answer?.status, headers: lowerCased(answer?.headers) };
  }
  const { error: sent, origin, unexpected } = await resolveFailure(exchange, outcome.error);
  const error = unexpected ? { ...sent, cause: origin } : sent;
  return { success: false, error, status: error.status, headers: lowerCased(wireHeaders(error.headers ?? {})) };
}
