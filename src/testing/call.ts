import type { AnyGuard } from "../define/guard.js";
import type { AddsOf } from "../define/guard-order.js";
import type { DeclaredBy, NeedsOf, OutputOf, ProvidersAnswers, ReadsBody } from "../define/inferred.js";
import { wholePrefix } from "../define/place.js";
import type { Answer } from "../define/response.js";
import type { AnyRoute } from "../define/route.js";
import type { Meta } from "../define/settings.js";
import type { ApiError, HeaderValues } from "../errors/kind.js";
import type { Issue } from "../errors/refusals.js";
import { type Failure, ok, type Success } from "../result/result.js";
import { withAlternatives } from "../table/resolved-route.js";
import type { Needed } from "../util/types.js";
import { type Bag, isObject } from "../util/values.js";
import { type CallOptions, runRoute } from "./run-route.js";

/** Each pair is a guard or a provider of the route, or its name, and what to add to `ctx` instead of running it. */
type Replacements<G extends readonly unknown[]> = {
  readonly [I in keyof G]: readonly [guard: G[I], additions?: G[I] extends string ? object : NoInfer<AddsOf<G[I]>>];
};

/** What a guard is called with. The request is a POST unless `method` says otherwise. */
type GuardCallInput<G> = Omit<CallOptions, "context" | "replace"> &
  Needed<"context", NeedsOf<G>> & { readonly method?: string; readonly meta?: Meta };

/** Guards may read more of these than the route's own schema names. */
type Extensible<Key extends string, T, More> = [T] extends [undefined]
  ? { readonly [K in Key]?: More }
  : object extends T
    ? { readonly [K in Key]?: T & More }
    : { readonly [K in Key]: T & More };

type InputOf<R> = R extends { readonly "~"?: { readonly input: infer Input } } ? Input : unknown;

type BodyInput<B> = undefined extends B ? { readonly body?: B } : { readonly body: B };

/** A replaced guard reads nothing, so what guards read of the body may be given, and is not demanded. */
type WithGuards<Body, Declared> = [Extract<Declared, ReadsBody<unknown>>] extends [never]
  ? Body
  : [Body] extends [undefined]
    ? unknown
    : Body | (Body & Bag);

type CallInput<R> = "run" extends keyof R ? GuardCallInput<R> : RouteCallInput<R>;

type RouteCallInput<R> = Pick<CallOptions, "rawBody" | "app" | "logger"> &
  Needed<"context", NeedsOf<R>> &
  (InputOf<R> extends { params: infer P; query: infer Q; headers: infer H; cookies: infer C; body: infer B }
    ? Extensible<"params", P, Bag> &
        Extensible<"query", Q, Bag> &
        Extensible<"headers", H, HeaderValues> &
        Extensible<"cookies", C, HeaderValues> &
        BodyInput<WithGuards<B, DeclaredBy<R>>>
    : CallOptions);

export interface Sent {
  readonly status: number;
  /** The reply's or the error's own, in lower case. */
  readonly headers: Readonly<Bag<string | string[] | undefined>>;
}

type Succeeded<Output> =
  Output extends Answer<infer Status, infer Kind, infer Data>
    ? Success<
        Kind extends "events" | "lines"
          ? AsyncIterable<Data>
          : Kind extends "text" | "html" | "redirect"
            ? string
            : Data
      > &
        Sent & { readonly status: Status }
    : Success<unknown> & Sent;

/** A fault is an `internal_server_error` whose `cause` is what was thrown. */
type CallError<R> =
  | Extract<DeclaredBy<R>, ApiError>
  | (ApiError<"validation_failed", undefined> & { readonly issues: readonly Issue[] })
  | ApiError<"internal_server_error", undefined>;

/** What `call` gives: a route's Result or a guard's additions, with the answer's `status` and `headers`. */
export type CallResult<R> = "run" extends keyof R
  ? GuardResult<R>
  : Succeeded<OutputOf<R> | ProvidersAnswers<DeclaredBy<R>>> | (Failure<CallError<R>> & Sent);

/** What `call` gives for a guard: its additions, or the answer that a provider gave instead. */
type GuardResult<G> =
  | (Success<AddsOf<G>> & Sent & { readonly status: 204 })
  | Succeeded<ProvidersAnswers<DeclaredBy<G>>>
  | (Failure<CallError<G>> & Sent);

async function runGuard(guard: AnyGuard, given: GuardCallInput<unknown>): Promise<unknown> {
  const { method = "POST", meta = {} } = given;
  const path = withAlternatives(guard).reduce((longest, { at = [] }) => {
    return wholePrefix(at).length > longest.length ? wholePrefix(at) : longest;
  }, "/");
  let added: object | undefined;
  let passed = false;
  const handler = (): Success<undefined> => {
    passed = true;
    return ok();
  };
  const result = await runRoute({ method, path, meta, guards: [guard], handler }, given, (additions) => {
    added = additions;
  });
  return result.success && passed && result.status === 204 ? { ...result, data: added } : result;
}

/**
 * Runs a route's guards, validation and handler with no socket, and gives its typed Result. Its routers' guards and any
 * Express middleware do not run: `testClient` is for those. Given a guard, it runs that and gives its additions.
 * Tasks given to `after` have run by the time that it resolves. Replacing one alternative of an `anyOf` replaces the whole.
 * @example const result = await call(getUser, { params: { id: 7 }, context: { users }, replace: [[login, { me }]] });
 */
export function call<R extends AnyRoute | AnyGuard, const G extends readonly (AnyGuard | string)[] = []>(
  route: R,
  ...input: object extends CallInput<R>
    ? [input?: CallInput<R> & { readonly replace?: Replacements<G> }]
    : [input: CallInput<R> & { readonly replace?: Replacements<G> }]
): Promise<CallResult<R>>;
export async function call(subject: AnyRoute | AnyGuard, ...[input = {}]: unknown[]): Promise<unknown> {
  const isGuard = isObject(subject) && "run" in subject;
  return isGuard
    ? runGuard(subject as AnyGuard, input as CallOptions)
    : runRoute(subject as AnyRoute, input as CallOptions);
}
