// Runs the guards of an `anyOf`.
import type { ApiError } from "../errors/kind.js";
import { answerFor } from "../errors/mapping.js";
import { ValidationFailed } from "../errors/refusals.js";
import { type Failure, fail } from "../result/result.js";
import { unique } from "../util/values.js";
import type { Step } from "./exchange.js";

/** How the message of a 401 begins when the request did not try that guard's way in. */
export const MISSING = "Credentials are missing";

const CHALLENGE = "www-authenticate";

/** The refusal that says most: one of a known caller, else a 401 with every challenge, else a 400. */
function combined(refusals: readonly ApiError[]): ApiError | undefined {
  const specific = refusals.find(({ status, code }) => status !== 401 && code !== ValidationFailed.code);
  const unknown = refusals.filter(({ status }) => status === 401);
  const tries = unknown.filter(({ message }) => !message.startsWith(MISSING));
  // A guard that only returns `false` does not say whether its credential was sent.
  const tried = tries.find((one) => one.message !== one["~kind"].defaultMessage) ?? tries[0];
  const chosen = tried ?? unknown[0];
  if (specific || !chosen) return specific ?? refusals[0];
  const headersOf = ({ headers }: ApiError, isChallenge: boolean) =>
    Object.entries(headers ?? {}).filter(([name]) => (name.toLowerCase() === CHALLENGE) === isChallenge);
  const offered = unique(unknown.flatMap((one) => headersOf(one, true).flatMap(([, value]) => value ?? []))).map(
    String,
  );
  // A bare scheme adds nothing to the same one with parameters.
  const challenges = offered.filter(
    (one) => one.includes(" ") || !offered.some((other) => other.startsWith(`${one} `)),
  );
  const ways = unique(unknown.flatMap(({ message }) => message.split(`${MISSING}: send `)[1] ?? []));
  return {
    ...chosen,
    message: tried || ways.length === 0 ? chosen.message : `${MISSING}: send ${ways.join(" or ")}`,
    headers: {
      ...Object.fromEntries(headersOf(chosen, false)),
      "WWW-Authenticate": challenges.length > 0 ? challenges.join(", ") : undefined,
    },
  };
}

/** Only a 4xx leads to the next alternative. An outage of one must not open another, weaker way in. */
export function firstToPass(steps: readonly Step[]): Step {
  return async (exchange) => {
    const refusals: ApiError[] = [];
    for (const step of steps) {
      let failure: Failure<unknown> | undefined;
      try {
        failure = (exchange.stopped ?? (await step(exchange))) as Failure<unknown> | undefined;
      } catch (error) {
        failure = fail(error);
      }
      if (!failure || exchange.stopped) return failure;
      const refusal = answerFor(failure.error, exchange.mappers);
      if (!refusal || !(refusal.status >= 400 && refusal.status < 500)) return failure;
      refusals.push(refusal);
    }
    return fail(combined(refusals));
  };
}
