// zod starts every item of a collection at once, and the promises of a megabyte of async items would fill the heap. So
// once an item has to wait, zod's loop only lists the rest. They run in batches, and the loop runs again on the results.
import type { Awaitable } from "../util/awaitable.js";
import { type Bag, bag } from "../util/values.js";
import { type Context, type Node, type Payload, type RawIssue, run } from "./internals.js";
import { defOf } from "./nodes.js";

/** With this many items waiting in a parse, a collection starts no more until its own have finished. */
const MOST_WAITING = 256;

/** The items of one collection, in the order in which zod's loop meets them. A class, as a body may have 300,000. */
export class Items {
  /** What each item gave, or what it is to be given. */
  private readonly values: unknown[] = [];
  /** The schema of each item that has not been started. */
  private readonly unstarted: (Node | undefined)[] = [];
  private issues: Map<number, RawIssue[]> | undefined;
  private waiting: Promise<void>[] = [];
  /** How many results the second loop has taken, once it has begun. */
  private taken: number | undefined;
  /** The issues of the items that had to wait. */
  readonly lateIssues: RawIssue[] = [];

  constructor(private readonly context: Context) {}

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** A collection waits only for its own items, and may always start one, so no two can wait for each other. */
  private get isCrowded(): boolean {
    return this.isWaiting && (this.context.waiting ?? 0) >= MOST_WAITING;
  }

  /** What the loop gets for its next item, or `undefined` if that was never run. A record's key cannot wait. */
  next(schema: Node, payload: Payload, isKey: boolean): Awaitable<Payload> | undefined {
    if (this.taken !== undefined) {
      const at = this.taken++;
      if (at >= this.values.length || this.unstarted[at]) return undefined;
      return { value: this.values[at], issues: this.issues?.get(at) ?? [] };
    }
    const at = this.values.push(payload.value) - 1;
    const isQueued = !isKey && this.isCrowded;
    this.unstarted.push(isQueued ? schema : undefined);
    if (isQueued) return payload;
    const result = isKey ? run(schema, payload, this.context) : this.start(at, schema);
    if (result && !(result instanceof Promise)) this.keep(at, result);
    return result ?? payload;
  }

  private keep(at: number, { value, issues }: Payload): void {
    this.values[at] = value;
    if (issues.length === 0) return;
    // The first loop puts its key in front of each path, in place.
    const copies = issues.map((issue) => ({ ...issue, path: [...(issue.path ?? [])] }) as RawIssue);
    this.issues = (this.issues ?? new Map()).set(at, copies);
  }

  private keepLate(at: number, done: Payload): void {
    // An object forgives the issues of an optional field that is missing.
    if (this.values[at] !== undefined) for (const issue of done.issues) this.lateIssues.push(issue);
    this.keep(at, done);
  }

  /** Gives the item's result, if it has one at once. */
  private start(at: number, schema: Node): Payload | undefined {
    const { context } = this;
    const before = context.latest;
    const result = run(schema, { value: this.values[at], issues: [] }, context);
    if (!(result instanceof Promise) && context.latest === before) return result;
    // A union does not wait for an async member once a later one fits, but that member's work takes room too.
    const done = result instanceof Promise ? result : (context.latest as Promise<Payload>).then(() => result);
    const settle = (payload: Payload): void => {
      (context.waiting as number)--;
      this.keepLate(at, payload);
    };
    const fail = (thrown: unknown): void => {
      context.thrown.push(thrown);
      settle({ value: undefined, issues: [{ code: "custom", input: undefined, continue: false }] });
    };
    context.waiting = (context.waiting ?? 0) + 1;
    this.waiting.push(done.then(settle, fail));
    return undefined;
  }

  /** Runs the listed items until `isFull` says that enough are wrong, and readies the second loop. */
  async finish(isFull: () => boolean): Promise<void> {
    const { context, unstarted } = this;
    const { within } = context;
    for (let at = 0; this.isWaiting; ) {
      await Promise.all(this.waiting.splice(0));
      context.within = within;
      for (; at < unstarted.length && !this.isCrowded && !isFull(); at++) {
        const schema = unstarted[at];
        unstarted[at] = undefined;
        const result = schema && this.start(at, schema);
        if (result) this.keepLate(at, result);
      }
      context.within = undefined;
    }
    this.taken = 0;
  }
}

/** What the loop sees of a collection, for the second loop. A handler may change its data while the items wait. */
export function snapshot(node: Node, value: unknown): unknown {
  const def = defOf(node);
  if (def.type === "array" || def.type === "tuple") return [...(value as unknown[])];
  if (def.type === "set") return new Set(value as Set<unknown>);
  if (def.type === "map") return new Map(value as Map<unknown, unknown>);
  if (def.type !== "object") return { ...(value as Bag) };
  const keys: Bag<unknown> & Record<symbol, unknown> = bag() as never;
  for (const key in value as Bag) keys[key] = undefined;
  for (const key of Reflect.ownKeys(def.shape)) if (key in (value as Bag)) keys[key] = undefined;
  return keys;
}
