// Builds nested values from the flat names of a query or a form: `a=`, `a[]=`, `a[0]=`, `a[b]=`, `a.b=`.
import { fieldsOf, takesObjects } from "../schema/inspect.js";
import type { SchemaIssue } from "../schema/issues.js";
import { itemized, markBare } from "../schema/marks.js";
import type { Schema } from "../schema/types.js";
import type { ResolvedLimits } from "../table/limits.js";
import { type Bag, bag, clip } from "../util/values.js";
import { tooMany } from "./refuse.js";

/** `name[]` with no `=`: the one way to spell a list with no items. */
export const EMPTY_LIST: unique symbol = Symbol("empty list");

const BRANCH: unknown = Object.getPrototypeOf(bag());

function isBranch(value: unknown): value is Bag {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === BRANCH;
}

/** A name whose brackets do not pair up is an ordinary key. */
function splitName(name: string): string[] {
  const first = name.indexOf("[");
  if (first < 1 || !name.endsWith("]")) return [name];
  const keys = name.slice(first + 1, -1).split("][");
  return keys.some((key) => key.includes("[") || key.includes("]")) ? [name] : [name.slice(0, first), ...keys];
}

const DOTTED = /^([^.[]+)[.[]/;

/** `a.b` and `a[0].b`, as ASP.NET and Spring write them. */
function splitDotted(name: string): string[] {
  return name.split(".").flatMap(splitName);
}

/** The keys that the schemas name, so that one such as `page[size]` is not split. */
export interface FieldNames extends ReadonlySet<string> {
  /** Those that take objects or lists of them. Only after one of these is a dot a separator. */
  readonly nesting?: ReadonlySet<string>;
}

export function fieldNamesOf(schemas: readonly Schema[]): FieldNames {
  const named = schemas.flatMap((schema) => [...(fieldsOf(schema)?.named ?? [])]);
  const nesting = named.flatMap(([name, field]) => (field.schemas.some(takesObjects) ? name : []));
  return Object.assign(new Set(named.map(([name]) => name)), { nesting: new Set(nesting) });
}

/** Gives `target[key]` one more value. A repeated key makes a list. */
export function append(target: Bag, key: string, value: unknown): void {
  const existing = target[key];
  if (existing === undefined) target[key] = value;
  else if (Array.isArray(existing)) existing.push(value);
  else target[key] = [existing, value];
}

export class FieldTree {
  readonly values: Bag = bag();
  /** Fields that could not be placed. They matter only if a schema reads their top-level key. */
  readonly problems: SchemaIssue[] = [];
  #count = 0;
  /** How many items each list has that is filled through `[]`. */
  readonly #lengths = new Map<Bag, number>();

  constructor(
    readonly what: string,
    readonly limits: ResolvedLimits,
    readonly names: FieldNames,
  ) {}

  /** Counts one field against the limit. */
  count(): void {
    if (++this.#count > this.limits.fields) throw tooMany(this.what, "fields", this.limits);
  }

  refuse(name: string, message: string, code = "invalid_format"): void {
    const path = this.keysOf(name).filter((key) => key !== "");
    this.problems.push({ path: path.slice(0, this.limits.depth).map((key) => clip(key)), code, message });
  }

  add(name: string, value: unknown): void {
    const isSimple = !name.endsWith("]") && !name.includes(".") && name !== "__proto__";
    if (value !== EMPTY_LIST && isSimple && this.values[name] === undefined) {
      this.values[name] = value;
    } else this.#place(name, value);
  }

  #place(name: string, value: unknown): void {
    const keys = this.keysOf(name);
    if (keys.length > this.limits.depth) throw tooMany(this.what, "depth", this.limits);
    const listed = keys.length > 1 && keys.at(-1) === "";
    if (listed) keys.pop();
    if (keys.includes("__proto__")) return this.refuse(name, 'The key "__proto__" is not allowed', "invalid_key");
    if (keys.some((key, at) => at > 0 && key === "" && !keys[at + 1])) {
      return this.refuse(name, "Empty brackets cannot follow each other: number the items, as in a[0][]");
    }
    const last = keys.at(-1) as string;
    let branch: unknown = this.values;
    for (const [at, given] of keys.slice(0, -1).entries()) {
      if (!isBranch(branch)) break;
      const key = at > 0 && given === "" ? this.#itemFor(branch, keys.slice(at + 1), listed) : given;
      if (branch[key] === undefined) branch[key] = bag();
      branch = branch[key];
    }
    if (!isBranch(branch) || isBranch(branch[last])) {
      return this.refuse(name, "The key is given both as a value and with brackets");
    }
    if (listed) branch[last] ??= [];
    if (value !== EMPTY_LIST) append(branch, last, value);
    else if (!listed) {
      append(branch, last, "");
      markBare(branch, last);
    }
    if (listed && Array.isArray(branch[last])) itemized(branch[last]);
  }

  /** In `a[][id]=1&a[][name]=x`, fields go to the last item until one of them comes again, as Rails reads them. */
  #itemFor(list: Bag, rest: readonly string[], listed: boolean): string {
    let count = this.#lengths.get(list) ?? 0;
    const held = rest.reduce<unknown>((branch, key) => (isBranch(branch) ? branch[key] : undefined), list[count - 1]);
    if (count === 0 || (held !== undefined && !listed)) {
      // Items that were sent with their numbers keep them.
      while (list[count] !== undefined) count++;
      this.#lengths.set(list, ++count);
    }
    return String(count - 1);
  }

  /** The keys that lead to a field. An empty one stands for a list's next item. */
  keysOf(name: string): string[] {
    if (this.names.has(name)) return [name];
    const keys = splitName(name);
    const head = DOTTED.exec(name)?.[1];
    const isDotted =
      head !== undefined && keys[0] !== head && !this.names.has(keys[0] as string) && this.names.nesting?.has(head);
    return isDotted ? splitDotted(name) : keys;
  }
}
