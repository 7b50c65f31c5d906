import { holding } from "./graph.js";
import { defOf, withDef } from "./nodes.js";
import type { Schema } from "./types.js";

/** It is kept in the definition, which zod copies when a schema is refined or described. */
const SIGNED = "~routeform.signed";

/**
 * Demands that a cookie was set with `signed: true`. The schema gets its value, and a cookie that is forged or not signed
 * is refused. It needs `cookieParser(secret)` before the route.
 * @example cookies: z.object({ userId: signedCookie(z.int()).optional() })
 */
export function signedCookie<S extends Schema>(schema: S): S {
  return withDef(schema, { [SIGNED]: true }) as unknown as S;
}

export function isMarkedSigned(schema: Schema): boolean {
  return SIGNED in defOf(schema);
}

/** Whether any part of a schema demands a signature. */
export const isSigned: (schema: Schema) => boolean = holding(isMarkedSigned);
