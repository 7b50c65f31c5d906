import type { RequestHandler } from "express";
import { describe } from "../util/values.js";
import type { AnyGuard, Guard } from "./guard.js";

const skip: RequestHandler = (_req, _res, next) => next();

/**
 * Switches a guard, a provider or middleware off unless `enabled`. A guard's additions become optional,
 * and a disabled guard is warned of at start-up.
 * @example guards: [when(config.requireLogin, login)]
 */
export function when(enabled: boolean, middleware: RequestHandler): RequestHandler;
export function when<Needs, Adds, Declared>(
  enabled: boolean,
  guard: Guard<Needs, Adds, Declared>,
): Guard<Needs, unknown extends Adds ? unknown : Partial<Adds>, Declared>;
export function when(enabled: boolean, subject: AnyGuard | RequestHandler): AnyGuard | RequestHandler {
  // An unset variable must not switch a guard off, nor the text "false" switch one on.
  if (typeof enabled !== "boolean") throw new TypeError(`when() takes true or false first, not ${describe(enabled)}`);
  if (enabled) return subject;
  return "run" in subject ? { ...subject, disabled: true } : skip;
}
