// Builds nested values from the flat names of a query or a form: `a=`, `a[]=`, `a[0]=`, `a[b]=`.
import type { SchemaIssue } from "../schema/issues.js";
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

  /** `flatNames` are the schema's own keys, so that one such as `page[size]` is not split. */
  constructor(
    readonly what: string,
    readonly limits: ResolvedLimits,
    readonly flatNames: ReadonlySet<string>,
  ) {}

  /** Counts one field against the limit. */
  count(): void {
    if (++this.#count > this.limits.fields) throw tooMany(this.what, "fields", this.limits);
  }

  refuse(name: string, message: string, code = "invalid_format"): void {
    const path = this.#keysOf(name).filter((key) => key !== "");
    this.problems.push({ path: path.slice(0, this.limits.depth).map((key) => clip(key)), code, message });
  }

  add(name: string, value: unknown): void {
    if (value !== EMPTY_LIST && !name.endsWith("]") && name !== "__proto__" && this.values[name] === undefined) {
      this.values[name] = value;
    } else this.#place(name, value);
  }

  #place(name: string, value: unknown): void {
    const keys = this.#keysOf(name);
    if (keys.length > this.limits.depth) throw tooMany(this.what, "depth", this.limits);
    const listed = keys.length > 1 && keys.at(-1) === "";
    if (listed) keys.pop();
    if (keys.includes("__proto__")) return this.refuse(name, 'The key "__proto__" is not allowed', "invalid_key");
    if (keys.includes("", 1)) return this.refuse(name, "Empty brackets go last: number the items, as in a[0][b]");
    const last = keys.pop() as string;
    let branch: unknown = this.values;
    for (const key of keys) {
      if (!isBranch(branch)) break;
      if (branch[key] === undefined) branch[key] = bag();
      branch = branch[key];
    }
    if (!isBranch(branch) || isBranch(branch[last])) {
      return this.refuse(name, "The key is given both as a value and with brackets");
    }
    if (listed) branch[last] ??= [];
    if (value !== EMPTY_LIST) append(branch, last, value);
    else if (!listed) append(branch, last, "");
  }

  #keysOf(name: string): string[] {
    return this.flatNames.has(name) ? [name] : splitName(name);
  }
}
