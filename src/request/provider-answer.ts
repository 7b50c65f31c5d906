// Checks what a provider gives to `next.answer`, as a handler's success is checked.
import type { AnyGuard } from "../define/guard.js";
import type { StoredAnswer } from "../define/stored.js";
import type { Output } from "../output/output.js";
import { preparer } from "../output/success.js";
import { write } from "../report/logger.js";
import { isResult } from "../result/result.js";
import { guardName, labelOf, type ResolvedRoute, withAlternatives } from "../table/resolved-route.js";
import { type DeclaredResponse, declaredResponses, usualStatus } from "../table/responses.js";
import { describe } from "../util/values.js";
import type { Exchange } from "./exchange.js";
import { fromStored, isStored, type Replied } from "./stored.js";

export interface Answered {
  readonly success: Replied;
  readonly output: Output;
}

/** The provider's own declaration for a success. Without a status, only a reply that is not JSON finds an unusual one. */
function ownDeclaration(provider: AnyGuard, { reply, data }: Replied): DeclaredResponse | undefined {
  const { kind: given = "json", status } = reply ?? {};
  const kind = given === "json" && data === undefined ? "none" : given;
  const ofKind = declaredResponses(provider).filter((one) => one.kind === kind);
  const exact = ofKind.find((one) => one.status === (status ?? usualStatus(kind)));
  return exact ?? (status === undefined && given !== "json" && ofKind.length === 1 ? ofKind[0] : undefined);
}

/** A stored answer was the route's, or that of any provider within. */
async function restore(stored: StoredAnswer, row: ResolvedRoute): Promise<[Replied, DeclaredResponse | undefined]> {
  const kind = stored.kind === "json" && stored.data === undefined ? "none" : stored.kind;
  for (const declared of [...row.responses, ...row.answers]) {
    if (declared.status !== stored.status || declared.kind !== kind) continue;
    const { success, fits } = await fromStored(stored, declared);
    if (fits) return [success, declared];
  }
  const usual = row.route.responses ? row.responses.find(({ status }) => status === stored.status) : row.responses[0];
  const { success } = await fromStored(stored, usual);
  // A schema that allows no data was declared under 200, and sent as 204.
  const isEmpty = kind === "none" && stored.status === 204 && !usual;
  return [isEmpty ? ({ ...success, reply: { ...success.reply, status: undefined } } as never) : success, undefined];
}

export async function prepareAnswer(given: unknown, provider: AnyGuard, { plan, res }: Exchange): Promise<Answered> {
  const { row, reporting } = plan;
  const name = `"${guardName(provider)}"`;
  if (!isResult(given) && !isStored(given)) {
    throw new TypeError(
      `${name} gave ${describe(given)} to next.answer(), which takes ok(), a reply or a stored answer`,
    );
  }
  // A copy, so that only what `next.answer` gave is ever taken for the answer.
  const [success, declared] = isResult(given)
    ? [{ ...given } as Replied, ownDeclaration(provider, given as Replied)]
    : await restore(given, row);
  const { response: _, responses: __, ...route } = row.route;
  const under = declared ? { ...row, route, responses: [declared] } : row;
  try {
    return { success, output: await preparer(under, reporting.format)(success, res) };
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    throw new TypeError(`The answer of ${name} fits neither its "responses" nor the route's. ${cause.message}`, {
      cause,
    });
  }
}

/** A cache in front of the guard that authenticates would give one user's answer to anyone. */
export function warnIfUnguarded(provider: AnyGuard, { plan, output }: Exchange): void {
  const { row, warnedOf, reporting } = plan;
  const later = row.guards.slice(row.guards.indexOf(provider) + 1).flatMap(withAlternatives);
  const skipped = later.find(({ security, scopes }) => security ?? scopes);
  const code = "answer_before_guard";
  if (!skipped || warnedOf.has(code) || Object.hasOwn(provider.responses ?? {}, output?.status ?? 0)) return;
  warnedOf.add(code);
  const route = labelOf(row);
  const found = `"${guardName(provider)}" answered for the route before "${guardName(skipped)}" had run.`;
  write(reporting.logger, "warn", { code, route }, `${route}: ${found} Fix: Put the provider after that guard.`);
}
