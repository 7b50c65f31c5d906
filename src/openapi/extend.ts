import type { OpenApiFields } from "../define/response.js";
import { type Bag, isObject } from "../util/values.js";

/** Merges a user's `openapi` fields into a finished part of the document. Objects are merged, and anything else replaces. */
export function extend(target: Bag, fields: OpenApiFields | undefined): void {
  for (const [key, value] of Object.entries(fields ?? {})) {
    if (value === undefined || key === "__proto__") continue;
    const existing = Object.hasOwn(target, key) ? target[key] : undefined;
    if (isObject(existing) && isObject(value)) extend(existing, value);
    else target[key] = JSON.parse(JSON.stringify(value));
  }
}
