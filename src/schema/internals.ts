// All that routeform assumes of zod beyond `_zod.def`, its constructors and its parse functions. `probe.ts` tries each
// assumption at start-up, so that a release of zod which breaks one is refused rather than misread.
import { z } from "zod";
import * as core from "zod/v4/core";
import type { Awaitable } from "../util/awaitable.js";
import type { Schema } from "./types.js";

/** A schema with its internals in view. */
export type Node = core.$ZodType;
export type Check = core.$ZodCheck<never>;
/** A value on its way through a parse, with the issues found so far. An issue without `continue` stops later checks. */
export type Payload = core.ParsePayload;
export type RawIssue = core.$ZodRawIssue;

/** What the parts of one parse share. zod hands it on to each of them. */
export interface Context {
  /** zod then waits for a promise where it meets one, and stays off any path that the app has had compiled. */
  readonly async: true;
  readonly error: core.$ZodErrorMap;
  /** What the user's functions threw. */
  readonly thrown: unknown[];
  /** What each recursive part made of each object. */
  results?: Map<Node, Map<unknown, object>>;
  /** The objects that recursive parts are in the middle of, from the innermost outwards. */
  within?: Within | undefined;
  /** How many items of collections are waiting. */
  waiting?: number;
  /** The last promise that one of the user's functions led to. It never rejects. */
  latest?: Promise<Payload>;
  /** Reads JSON that was sent as text. */
  readonly readJson?: ((text: string) => unknown) | undefined;
}

export interface Within {
  readonly node: Node;
  readonly value: unknown;
  readonly outer: Within | undefined;
}

export type Run = (payload: Payload, context: Context) => Awaitable<Payload>;

/** Unlike the parse functions, this waits only if it has to, and leaves the issues unworded. */
export function run(node: Node, payload: Payload, context: Context): Awaitable<Payload> {
  return node._zod.run(payload, context);
}

/** A schema that is parsed by `parse`, and is `node` in all else that zod asks: whether it is optional, say. */
export function standIn(node: Node, parse: Run): Node {
  return { _zod: Object.create(node._zod, { run: { value: parse } }) } as Node;
}

/** A stand-in that zod's search for cycles takes for a leaf. */
export function opaqueStandIn(node: Node, parse: Run): Node {
  // The children stay, since zod asks them whether a wrapper is optional.
  const def: unknown = Object.create(node._zod.def, { type: { value: "any" } });
  return { _zod: Object.create(node._zod, { run: { value: parse }, def: { value: def } }) } as Node;
}

/** A check that is run by `around`. It has to be wrapped whole, since `.superRefine()` keeps its function nowhere else. */
export function wrapCheck(check: Check, around: (payload: Payload, inner: () => unknown) => unknown): Check {
  const wrapped = (payload: core.ParsePayload<never>): unknown => around(payload, () => check._zod.check(payload));
  return { _zod: Object.create(check._zod, { check: { value: wrapped } }) };
}

/** What `.check(fn)` was given. */
export function functionOfCheck(check: Check): unknown {
  return check._zod.check;
}

/** What an object does if this field is missing: refuses it, lets it be, or fills it in. */
export function whenMissing(schema: Schema): "required" | "optional" | "defaulted" {
  return (schema as Node)._zod.optin ?? "required";
}

/** Whether an object's output may lack this field. */
export function mayBeLeftOut(schema: Schema): boolean {
  return (schema as Node)._zod.optout !== undefined;
}

/** What `z.lazy` stands for. Calling its function again could build another schema than the one that zod uses. */
export function targetOf(lazy: Schema): Node {
  return (lazy as core.$ZodLazy)._zod.innerType;
}

/** The version of the copy of zod that made a schema, if that is older than any that routeform supports. */
export function oldVersionOf(schema: Schema): string | undefined {
  const { major, minor, patch }: Record<string, number> = (schema as Node)._zod.version ?? {};
  return major === 4 && (minor as number) < 6 ? `${major}.${minor}.${patch}` : undefined;
}

/** A codec's `encode`, or `undefined` for any other schema. */
export function encoderOf(schema: Schema): ((value: unknown, payload: Payload) => unknown) | undefined {
  return ((schema as Node)._zod.def as Partial<core.$ZodCodecDef>).reverseTransform;
}

const INSTANCE_TEST = /^\(?([\w$]+)\)? ?=> ?\1 instanceof [\w$.]+$/;
let sources: { overwrites: Set<string>; instanceTest: string } | undefined;

// zod builds `.trim()` from the same check as a user's `.overwrite()`, and `z.instanceof()` from `z.custom()`. Once a
// schema has been refined or described, only their functions' source tells them apart.
function zodsSources(): NonNullable<typeof sources> {
  const overwrites = [core._trim, core._toLowerCase, core._toUpperCase, core._normalize, core._slugify];
  return {
    overwrites: new Set(overwrites.map((make) => String(make()._zod.def.tx))),
    instanceTest: String(z.instanceof(Blob)._zod.def.fn),
  };
}

/** Whether a function is that of `.trim()` or its kin. */
export function isZodsOverwrite(fn: unknown): boolean {
  sources ??= zodsSources();
  return sources.overwrites.has(String(fn));
}

/** Whether a function only asks `instanceof`, and so may be called at will. */
export function isInstanceTest(fn: unknown): fn is (value: unknown) => boolean {
  sources ??= zodsSources();
  return String(fn) === sources.instanceTest || INSTANCE_TEST.test(String(fn));
}
