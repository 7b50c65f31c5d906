import type { AnyErrorKind, ApiError, ErrorOf } from "../errors/kind.js";
import type { Failure, Result, Success } from "../result/result.js";
import type { Absent, In, Parsed, Schema } from "../schema/types.js";
import type { Awaitable } from "../util/awaitable.js";
import type { Resolved } from "../util/types.js";
import type { Declaring, IfDeclared, MistakeIn } from "./failure.js";
import type { AlsoAnswers, ReadsBody, ReadsHeaders, ReadsQuery } from "./inferred.js";
import type { GuardInput } from "./input.js";
import type { AnyPlace, ParamsAt, Prefix, Root } from "./place.js";
import type { Answers, ResponseSpecs } from "./response.js";
import type { StoredAnswer } from "./stored.js";

/** An OpenAPI security scheme. */
export type SecurityScheme = { readonly description?: string } & (
  | { readonly type: "http"; readonly scheme: string; readonly bearerFormat?: string }
  | { readonly type: "apiKey"; readonly in: "header" | "query" | "cookie"; readonly name: string }
  | { readonly type: "oauth2"; readonly flows: object }
  | { readonly type: "openIdConnect"; readonly openIdConnectUrl: string }
  | { readonly type: "mutualTLS" }
);

interface GuardFields<Params, Query, Headers, Cookies, Body, Kind, PerCall> {
  /** Shown in the route table and in logs, and the name of its `security` scheme in OpenAPI. */
  readonly name?: string;
  readonly params?: Params;
  readonly query?: Query;
  readonly headers?: Headers;
  /** Makes its required headers required in each call of the client, as an `Idempotency-Key` should be. */
  readonly perCall?: PerCall;
  readonly cookies?: Cookies;
  /** Reads the body at this point. The route's schema, even a strict one, still takes it, and callers' types have both. */
  readonly body?: Body;
  /** The kinds that `run` may fail with. */
  readonly errors?: readonly Kind[];
  /** With this, a query, header or cookie that fails its schema is a 401 rather than a 400. */
  readonly security?: SecurityScheme;
  /** Tells OpenAPI that the credential may be left out. */
  readonly optional?: boolean;
}

/** A guard or a provider, with its types erased. */
export interface AnyGuard extends GuardFields<Schema, Schema, Schema, Schema, Schema, AnyErrorKind, boolean> {
  readonly deny?: AnyErrorKind;
  readonly run: (input: never, next: never) => unknown;
  /** Set on providers. */
  readonly wraps?: boolean;
  readonly bodyFirst?: boolean;
  readonly responses?: ResponseSpecs;
  /** Set by `anyOf`. They run in place of `run`. */
  readonly alternatives?: readonly AnyGuard[];
  /** Set on an alternative of `anyOf` that was given as a list. Each has to pass, in place of `run`. */
  readonly all?: readonly AnyGuard[];
  /** Set by the credential guards: the `WWW-Authenticate` of a 401 that has none of its own. */
  readonly challenge?: string;
  /** Set by `requireScopes`. */
  readonly scopes?: readonly string[];
  /** Set by `when`. */
  readonly disabled?: boolean;
  /** The prefixes of the scope that defined it, whose parameters it gets. */
  readonly at?: readonly Prefix[];
}

/**
 * A guard or a provider. It needs `Needs` in `ctx` and adds `Adds` to it.
 * `Declared` is what callers learn from it: its errors, what it reads of a request, and its own answers.
 */
export interface Guard<in Needs = unknown, out Adds = unknown, out Declared = never> extends AnyGuard {
  /** Types only. */
  readonly "~"?: { readonly needs: (ctx: Needs) => void; readonly adds: Adds; readonly tells: Declared };
}

type QueryReadBy<Query extends Schema> = [In<Query>] extends [undefined] ? never : ReadsQuery<In<Query>>;

type HeadersReadBy<Headers extends Schema, PerCall> = [PerCall] extends [true]
  ? [In<Headers>] extends [undefined]
    ? never
    : ReadsHeaders<In<Headers>>
  : never;

type BodyReadBy<Body extends Schema> = [In<Body>] extends [undefined] ? never : ReadsBody<In<Body>>;

type AnsweredBy<Specs> = Specs extends undefined ? never : AlsoAnswers<Answers<undefined, undefined, Specs, never>>;

type Additions<Returned> = Returned extends { readonly success: true; readonly data: infer Data }
  ? Data
  : Returned extends true
    ? undefined
    : never;

/** Additions that some path leaves out are optional. */
export type Joined<Adds> = [Adds] extends [undefined]
  ? unknown
  : undefined extends Adds
    ? Partial<Exclude<Adds, undefined>>
    : Adds;

type Verdict = Awaitable<boolean | Result<object | undefined, unknown>>;

/** Defines a guard that needs `Ctx`. */
export type DefineGuard<Ctx, At extends AnyPlace = Root> = <
  Returned extends Verdict,
  Params extends Schema = Absent,
  Query extends Schema = Absent,
  Headers extends Schema = Absent,
  Cookies extends Schema = Absent,
  Body extends Schema = Absent,
  Kind extends AnyErrorKind = never,
  Deny extends AnyErrorKind = never,
  Security extends SecurityScheme = never,
  PerCall extends boolean = false,
>(
  definition: GuardFields<Params, Query, Headers, Cookies, Body, Kind, PerCall> & {
    /** The kind that `false` stands for. Default `Unauthorized`. */
    readonly deny?: Deny & (() => unknown);
    readonly security?: Security;
    /** Returns `ok(additions?)`, a failure or a boolean. Anything else, or a throw, refuses the request. */
    readonly run: IfDeclared<
      (
        input: GuardInput<
          Ctx,
          ParamsAt<At["params"], Parsed<Params>>,
          Parsed<Query>,
          Parsed<Headers>,
          Parsed<Cookies>,
          Parsed<Body>
        >,
      ) => Returned,
      MistakeIn<Returned, ErrorOf<Kind | Deny>>
    >;
  },
) => Guard<
  Ctx,
  Joined<Additions<Awaited<Returned>>>,
  | ErrorOf<Kind | Deny>
  | QueryReadBy<Query>
  | HeadersReadBy<Headers, PerCall>
  | BodyReadBy<Body>
  | ([Security] extends [never] ? Denial<Returned, Deny> : ApiError<"unauthorized", undefined>)
>;

type Denial<Returned, Deny> = [false, Deny] extends [Awaited<Returned>, never]
  ? ApiError<"unauthorized", undefined>
  : never;

/** The Result of the rest of the request. It remembers, in its type, what the provider added. */
export type Provided<Adds> = (Success<unknown> | Failure<unknown>) & { readonly "~adds": Adds };

type Continue = <Adds extends object | undefined = undefined>(additions?: Adds) => Promise<Provided<Resolved<Adds>>>;

/**
 * Runs the rest of the request with additions to `ctx`. It never rejects: after a `timeout` it gives a failure, once the
 * handler has finished. An `AsyncLocalStorage` that is entered around it also holds for a stream that is sent later.
 */
export interface Next extends Continue {
  /** As `next`, but a failure is thrown, for a transaction that rolls back on a throw. It is still answered as itself. */
  readonly orThrow: Continue;
  /**
   * Return this to answer without calling `next`, or in place of the handler's success. It cannot replace a failure.
   * The answer is checked and stripped by the provider's `responses` if they have its status, else by the route's.
   * @example return hit ? next.answer(hit) : next();
   */
  readonly answer: (success: Success<unknown> | StoredAnswer) => Promise<Provided<never>>;
  /**
   * Once `next` has succeeded, its answer as plain JSON data, for `answer` to give again, in whichever form
   * that request's `Accept` asks for. Cookies are left out.
   * It is `undefined` after a failure, and for a file, a stream or a manual reply.
   */
  readonly stored: () => StoredAnswer | undefined;
}

type ProvidedBy<Returned> = Returned extends { readonly "~adds": infer Adds } ? Adds : never;

/** Defines a provider that needs `Ctx`. */
export type DefineProvider<Ctx, At extends AnyPlace = Root> = <
  Returned extends Awaitable<Provided<unknown> | Failure<unknown>>,
  Params extends Schema = Absent,
  Query extends Schema = Absent,
  Headers extends Schema = Absent,
  Cookies extends Schema = Absent,
  Body extends Schema = Absent,
  Kind extends AnyErrorKind = never,
  Specs extends ResponseSpecs | undefined = undefined,
  PerCall extends boolean = false,
>(
  definition: Omit<GuardFields<Params, Query, Headers, Cookies, Body, Kind, PerCall>, "security" | "optional"> & {
    /** Reads the body before this provider starts, so that a slow sender cannot keep it open. */
    readonly bodyFirst?: boolean;
    /** What it may give to `next.answer` beyond the route's own responses, by status. */
    readonly responses?: Specs;
    /** Calls `next` once, and returns its Result, `next.answer(…)` or a failure. The response is sent after that. */
    readonly run: (
      input: GuardInput<
        Ctx,
        ParamsAt<At["params"], Parsed<Params>>,
        Parsed<Query>,
        Parsed<Headers>,
        Parsed<Cookies>,
        Parsed<Body>
      >,
      next: Next,
    ) => Declaring<Returned, ErrorOf<Kind>>;
  },
) => Guard<
  Ctx,
  Joined<ProvidedBy<Awaited<Returned>>>,
  ErrorOf<Kind> | QueryReadBy<Query> | HeadersReadBy<Headers, PerCall> | BodyReadBy<Body> | AnsweredBy<Specs>
>;
