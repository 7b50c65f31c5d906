// Which text a schema takes as it is. That decides what a blank, a comma and `null` mean to it.
import { alternativesOf, decodedAlternativesOf, isOpaque, literalsOf, meeting } from "./inspect.js";
import { type Check, type Context, type Node, type Payload, run } from "./internals.js";
import { defOf, perSchema, withDef } from "./nodes.js";
import type { Schema } from "./types.js";
import { isUserCheck, MEASURES } from "./user-code.js";

const isText = (node: Node): boolean => ["string", "template_literal"].includes(defOf(node).type);

/** A text schema with only those of zod's own checks that `keeps` accepts. The user's may not be run twice. */
function withChecks(schema: Schema, keeps: (check: Check) => boolean): Node | undefined {
  const { checks = [] } = defOf(schema);
  const end = checks.findIndex(isUserCheck);
  const own = checks.slice(0, end === -1 ? undefined : end).filter(keeps);
  if (
    isUserCheck(schema as Node) ||
    (own.length === 0 && !("check" in defOf(schema)) && defOf(schema).type === "string")
  ) {
    return undefined;
  }
  return withDef(schema, { checks: own });
}

const withOwnChecks = perSchema((schema) => withChecks(schema, () => true));
const withPatterns = perSchema((schema) => withChecks(schema, (check) => !MEASURES.includes(check._zod.def.check)));

/** Whether a value fits a schema that calls none of the user's functions. */
export function passes(node: Node | undefined, value: unknown): boolean {
  const context: Context = { async: true, error: () => undefined, thrown: [] };
  return !node || (run(node, { value, issues: [] }, context) as Payload).issues.length === 0;
}

function mayTake(schema: Schema, text: string, checked: typeof withPatterns, decoded = false): boolean {
  const alternatives = (decoded ? decodedAlternativesOf : alternativesOf)(schema);
  return (
    alternatives.some((node) => isOpaque(node) || (isText(node) && passes(checked(node), text))) ||
    (decoded ? literalsOf(schema, true) : fixedValuesOf(schema)).includes(text)
  );
}

const fixedValuesOf = perSchema((schema) => literalsOf(schema));

/** Whether a schema takes this text, as far as zod's own checks show. */
export function takesText(schema: Schema, text: string): boolean {
  return mayTake(schema, text, withOwnChecks);
}

/** The same, whatever its length: text that is only too long is still one value, and no list. */
export function fitsPatterns(schema: Schema, text: string): boolean {
  return mayTake(schema, text, withPatterns);
}

/** Whether a blank may be a value to this schema. `z.stringbool()` reads text, but stands for a boolean. */
export function takesBlank(schema: Schema): boolean {
  return takesText(schema, "") && mayTake(schema, "", withOwnChecks, true);
}

/** Whether a schema is for text, even if not for all text. */
export function isForText(schema: Schema): boolean {
  return [alternativesOf, decodedAlternativesOf].every((of) =>
    of(schema).some((node) => isText(node) || isOpaque(node)),
  );
}

/** Whether a schema has a member for text of any form. */
export const takesAnyText: (schema: Schema) => boolean = meeting(
  (node) => isOpaque(node) || (isText(node) && !withPatterns(node)),
);
