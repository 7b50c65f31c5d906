// Runs a guard, or the alternatives of an `anyOf`.
import type { AnyGuard } from "../define/guard.js";
import type { ApiError } from "../errors/kind.js";
import { answerFor } from "../errors/mapping.js";
import { invalid, ValidationFailed } from "../errors/refusals.js";
import { Unauthorized } from "../errors/standard.js";
import { keyOf } from "../output/headers.js";
import { isResult } from "../result/result.js";
import { guardName } from "../table/resolved-route.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { describe, isObject, isPlainObject, unique } from "../util/values.js";
import { type Exchange, failure, type Outcome, type Plan, type Step } from "./exchange.js";
import { warnOnce } from "./faults.js";
import { bodyStep } from "./handler.js";
import { Input } from "./input.js";
import { validator } from "./validate.js";

/** A 401 for a request that did not try a guard's way in. `wanted` says what to send, where that is known. */
type Untried = ApiError & { readonly "~untried"?: { readonly wanted: string | undefined } };

export function missingCredential(wanted: string | undefined, challenge?: string): Untried {
  const message = `Credentials are missing${wanted === undefined ? " or malformed" : `: send ${wanted}`}`;
  const headers = challenge === undefined ? undefined : { "WWW-Authenticate": challenge };
  return { ...Unauthorized({ message, headers }), "~untried": { wanted } };
}

/** The verdict of an optional credential that was left out, with the 401 that a later guard may need. */
export interface Anonymous {
  readonly "~anonymous"?: ApiError;
}

function challengeIn({ headers }: ApiError): string[] {
  return [headers?.[keyOf(headers, "www-authenticate") ?? ""] ?? []].flat().map(String);
}

function challengeOf({ security, challenge }: AnyGuard): string | undefined {
  if (challenge !== undefined || !security || security.type === "mutualTLS") return challenge;
  const scheme = security.type === "http" ? security.scheme : security.type === "apiKey" ? "ApiKey" : "Bearer";
  return scheme.charAt(0).toUpperCase() + scheme.slice(1);
}

/** However a guard with `security` comes to a 401, that names the scheme which would do. */
export function refusal(thrown: unknown, guard: AnyGuard, { mappers }: Plan): Outcome {
  const challenge = challengeOf(guard);
  const error = challenge === undefined ? undefined : answerFor(thrown, mappers);
  if (error?.status !== 401 || challengeIn(error).length > 0) return failure(thrown);
  return failure({ ...error, headers: { ...error.headers, "WWW-Authenticate": challenge } });
}

type Run = (input: Input, exchange: Exchange) => ReturnType<Step>;

/** Checks a guard's own schemas, then continues with its input. The body is not read unless the rest is right. */
export function withInput(guard: AnyGuard, plan: Plan, last: Run): Step {
  const validate = validator({ ...guard, body: undefined }, plan.row);
  const [read, validateBody] = guard.body ? [bodyStep(plan), validator({ body: guard.body }, plan.row)] : [];
  return (exchange) => {
    const input = new Input(exchange, plan);
    return andThen(validate(exchange, input), (issues) => {
      if (issues) {
        const isCredential = guard.security && issues.some((issue) => issue.in !== "params");
        return failure(isCredential ? missingCredential(undefined, challengeOf(guard)) : invalid(issues));
      }
      if (!read || !validateBody) return exchange.interruption ?? last(input, exchange);
      return andThen(
        andThen(read(exchange), () => validateBody(exchange, input)),
        (found) => (found ? failure(invalid(found)) : (exchange.interruption ?? last(input, exchange))),
      );
    });
  };
}

export function addToContext(exchange: Exchange, { compilation }: Plan, additions: unknown, guard: AnyGuard): void {
  if (additions === undefined) return;
  // A class's methods would be lost in the copy.
  if (!isPlainObject(additions)) {
    const what = isObject(additions) ? "an instance of a class" : describe(additions);
    throw new TypeError(`"${guardName(guard)}" tried to add ${what} to ctx. Give it a name, as in { me: user }.`);
  }
  exchange.ctx = compilation.extendContext(exchange.ctx as object, additions);
}

/** Notes whether a guard with `security` that has passed was given its credential. */
export function noteCaller(
  exchange: Exchange,
  plan: Plan,
  guard: AnyGuard,
  result: { data: unknown } & Anonymous,
): void {
  const { security, optional, challenge } = guard;
  // Of the user's own optional guards, only those that read `Authorization` can be seen to have had nothing.
  const hadNothing =
    optional && challenge === undefined && security?.type !== "apiKey" && !exchange.req.headers.authorization;
  const anonymous = result["~anonymous"] ?? (hadNothing ? missingCredential(undefined, challengeOf(guard)) : undefined);
  if (exchange.caller !== "known") exchange.caller = anonymous ?? "known";
  const added = Object.values(result.data ?? {});
  if ((optional && challenge === undefined) || added.length === 0 || added.some((value) => value != null)) return;
  const found = `"${guardName(guard)}" let a request in, though all that it added to ctx is null or undefined.`;
  warnOnce(
    plan,
    guard,
    { code: "empty_credential" },
    `${found} Fix: Return nothing to refuse, as in: return me && { me }.`,
  );
}

export function guardStep(guard: AnyGuard, plan: Plan): Step {
  const stepsOf = (guards: readonly AnyGuard[]): Step[] => guards.map((one) => guardStep(one, plan));
  if (guard.all?.length) return allOf(stepsOf(guard.all));
  if (guard.alternatives?.length) return firstToPass(stepsOf(guard.alternatives), plan);
  const run = guard.run as (input: Input) => unknown;
  const deny = (guard.deny ?? Unauthorized) as () => unknown;
  const refuse = (thrown: unknown): Outcome => refusal(thrown, guard, plan);

  const judge = (exchange: Exchange, verdict: unknown): Outcome | undefined => {
    const result = verdict === true ? { success: true, data: undefined } : verdict;
    if (result === false) return refuse(deny());
    if (!isResult(result)) {
      throw new TypeError(
        `"${guardName(guard)}" returned ${describe(verdict)}. A guard returns ok(), fail() or a boolean.`,
      );
    }
    // A caller who lacks scopes for want of a credential is asked for one, as RFC 6750 has it.
    if (!result.success) return refuse(guard.scopes && isObject(exchange.caller) ? exchange.caller : result.error);
    addToContext(exchange, plan, result.data, guard);
    if (guard.security) noteCaller(exchange, plan, guard, result);
    return undefined;
  };

  return withInput(guard, plan, (input, exchange) => {
    try {
      const outcome = andThen(run(input), (verdict) => judge(exchange, verdict));
      return outcome instanceof Promise && guard.security ? outcome.catch(refuse) : outcome;
    } catch (thrown) {
      return refuse(thrown);
    }
  });
}

function allOf(steps: readonly Step[]): Step {
  return (exchange) =>
    steps.reduce<Awaitable<Outcome | undefined>>(
      (before, step) => andThen(before, (outcome) => outcome ?? exchange.interruption ?? step(exchange)),
      undefined,
    );
}

/** Only a 4xx leads to the next alternative. An outage of one must not open another, weaker way in. */
function firstToPass(steps: readonly Step[], { mappers }: Plan): Step {
  return async (exchange) => {
    const { ctx, caller } = exchange;
    const refusals: ApiError[] = [];
    for (const step of steps) {
      const outcome = await (async () => exchange.interruption ?? step(exchange))().catch(failure);
      if (outcome?.kind !== "failure" || exchange.interruption) return outcome;
      const error = answerFor(outcome.error, mappers);
      if (!error || !(error.status >= 400 && error.status < 500)) return outcome;
      refusals.push(error);
      // What the first guards of a list have added does not count once a later one has refused.
      Object.assign(exchange, { ctx, caller });
    }
    return failure(combined(refusals));
  };
}

/** The refusal that says most: one of a known caller, else a 401 with every challenge, else a 400. */
function combined(refusals: readonly Untried[]): ApiError | undefined {
  const specific = refusals.find(({ status, code }) => status !== 401 && code !== ValidationFailed.code);
  const unknown = refusals.filter(({ status }) => status === 401);
  const tries = unknown.filter((one) => !one["~untried"]);
  // A guard that only returns `false` does not say whether its credential was sent.
  const tried = tries.find((one) => one.message !== one["~kind"].defaultMessage) ?? tries[0];
  const first = tried ?? unknown[0];
  if (specific || !first) return specific ?? refusals[0];
  const ways = unique(unknown.flatMap((one) => one["~untried"]?.wanted ?? []));
  const chosen = tried || ways.length === 0 ? first : missingCredential(ways.join(" or "));
  const offered = unique(unknown.flatMap(challengeIn));
  // A bare scheme adds nothing to the same one with parameters.
  const challenges = offered.filter(
    (one) => one.includes(" ") || !offered.some((other) => other.startsWith(`${one} `)),
  );
  const key = keyOf(chosen.headers, "www-authenticate") ?? "WWW-Authenticate";
  return { ...chosen, headers: { ...chosen.headers, [key]: challenges.join(", ") || undefined } };
}
