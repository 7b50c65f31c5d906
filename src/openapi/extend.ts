import type { Side } from "../schema/json-checks.js";
import { isSchema } from "../schema/nodes.js";
import { type Bag, isObject } from "../util/values.js";
import type { Schemas } from "./schemas.js";

/** In a webhook or a callback it is the server that asks, so there the sides change places. */
function sideUnder(keys: readonly string[]): Side {
  const isRequest = keys.some((key) => key === "requestBody" || key === "requestBodies" || key === "parameters");
  return isRequest === keys.some((key) => key === "webhooks" || key === "callbacks") ? "output" : "input";
}

/** A part of the document with a user's `openapi` fields. Objects are merged, and anything else replaces, as a zod schema does. */
export function extended<T>(part: T, fields: unknown, schemas: Schemas, keys: readonly string[] = []): T {
  if (fields === undefined) return part;
  if (isObject(fields) && typeof fields.safeParse === "function" && !isSchema(fields)) return schemas.unread() as T;
  if (isSchema(fields)) return schemas.use(fields, sideUnder(keys)) as T;
  if (Array.isArray(fields)) return fields.map((item) => extended(undefined, item, schemas, keys)) as T;
  if (!isObject(fields) || typeof fields.toJSON === "function") return fields as T;
  const own: Bag = isObject(part) ? part : {};
  const merged = Object.entries(fields).map(([key, value]) => [
    key,
    extended(Object.hasOwn(own, key) ? own[key] : undefined, value, schemas, [...keys, key]),
  ]);
  return { ...own, ...Object.fromEntries(merged) };
}
