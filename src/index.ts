export { matchError } from "./client/match-error.js";
export { compile } from "./compile/compile.js";
export { type FallbackOptions, fallback } from "./compile/fallback.js";
export { type Content, content } from "./define/content.js";
export type { Events, Lines, ServerEvent } from "./define/events.js";
export type { AnyGuard, Guard, Next, Provided, SecurityScheme } from "./define/guard.js";
export type { Handler } from "./define/implementation.js";
export type { AlsoAnswers, ReadsBody, ReadsHeaders, ReadsQuery } from "./define/inferred.js";
export type { GuardInput, HandlerInput } from "./define/input.js";
export type { CompileOptions, FaultyRequest } from "./define/options.js";
export type { Place } from "./define/place.js";
export { type Reply, reply } from "./define/reply.js";
export type { Answer, Offers } from "./define/response.js";
export type { AnyRoute, Route } from "./define/route.js";
export { type AnyRouter, type Router, router } from "./define/router.js";
export { guard, provider, route, type Scope, scope } from "./define/scope.js";
export type { Limits, RouteMeta } from "./define/settings.js";
export type { StoredAnswer } from "./define/stored.js";
export { when } from "./define/when.js";
export { envelope, type Format, type Problem } from "./errors/format.js";
export { HttpError } from "./errors/http-error.js";
export {
  type ApiError,
  defineError,
  type ErrorKind,
  type ErrorOf,
  type SendsHeaders,
  type SentAs,
} from "./errors/kind.js";
export { type ErrorMapper, mapError } from "./errors/mapping.js";
export type { Issue } from "./errors/refusals.js";
export * from "./errors/standard.js";
export { anyOf } from "./guards/any-of.js";
export { csrf } from "./guards/csrf.js";
export { type Limiter, rateLimit } from "./guards/rate-limit.js";
export { apiKey, basic, bearer } from "./guards/schemes.js";
export { requireScopes } from "./guards/scopes.js";
export { type Session, session } from "./guards/session.js";
export { createLogger } from "./report/console.js";
export type { Log, Logger } from "./report/logger.js";
export { contextOf } from "./request/input.js";
export { all } from "./result/all.js";
export { chain, type Take } from "./result/chain.js";
export { fromResult } from "./result/from-result.js";
export {
  type Failure,
  fail,
  type OperationResult,
  ok,
  operation,
  type Result,
  type Success,
  unwrap,
} from "./result/result.js";
export { signedCookie } from "./schema/signed.js";
export { type DiscoverOptions, discover } from "./server/discover.js";
export type { RunningServer } from "./server/options.js";
export { type ServeOptions, serve } from "./server/serve.js";
export { type ListedRoute, listRoutes } from "./table/list.js";
export { DefinitionError, type DefinitionProblem } from "./table/problems.js";
