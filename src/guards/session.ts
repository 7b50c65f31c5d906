import { promisify } from "node:util";
import type { Request } from "express";
import type { AnyGuard, Guard, Next } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import { answerFor } from "../errors/mapping.js";
import { checked, toJson } from "../output/json.js";
import type { Log } from "../report/logger.js";
import { fieldsOf, typesIn } from "../schema/inspect.js";
import { isSchema } from "../schema/nodes.js";
import { jsonParser } from "../schema/parser.js";
import type { In, Out, Schema } from "../schema/types.js";
import { ignore } from "../util/awaitable.js";
import type { Flatten } from "../util/types.js";
import type { Bag } from "../util/values.js";

/** A request's session. The response waits for `save`, `regenerate` and `destroy`, whether or not the handler does. */
export interface Session<Data> {
  readonly id: string;
  /** Change it freely: changes are checked against the schema and stored when the request ends. */
  readonly data: Data;
  /** Writes to the store now. */
  readonly save: () => Promise<void>;
  /** Starts an empty session under a new id. Call it on login. */
  readonly regenerate: () => Promise<void>;
  /** Removes the session from the store. */
  readonly destroy: () => Promise<void>;
}

/** A new session is empty, so only a field with a default is sure to be there. */
type SessionData<S extends Schema> = {
  -readonly [K in keyof Out<S> as IsDefaulted<S, K> extends true ? K : never]: Out<S>[K];
} & { -readonly [K in keyof Out<S> as IsDefaulted<S, K> extends true ? never : K]?: Out<S>[K] };

type IsDefaulted<S extends Schema, K extends keyof Out<S>> = [undefined, undefined] extends [
  In<S>[K & keyof In<S>],
  Out<S>[K],
]
  ? false
  : undefined extends In<S>[K & keyof In<S>]
    ? true
    : false;

type Operation = "save" | "regenerate" | "destroy";
type SessionRequest = Request & { session?: Bag; sessionID?: string };
type Fields = ReadonlyMap<string, Schema>;

const OWN_KEYS = ["id", "cookie", "req", "save", "regenerate", "destroy", "reload", "touch"];

function snapshot(value: unknown): string | undefined {
  return value === undefined ? undefined : toJson(value);
}

/** Reads field by field, so that one which an older schema wrote does not cost the user the rest. */
async function load(fields: Fields, stored: Bag, log: Log): Promise<Bag> {
  const data: Bag = {};
  for (const [key, schema] of fields) {
    const text = snapshot(stored[key]);
    let parsed = await jsonParser(schema)(text && JSON.parse(text));
    if (!parsed.success && text) {
      log.warn({ key }, "A stored session value does not fit its schema, and is ignored");
      parsed = await jsonParser(schema)(undefined);
    }
    if (parsed.data !== undefined) data[key] = parsed.data;
  }
  return data;
}

async function open(
  fields: Fields,
  req: SessionRequest,
  log: Log,
): Promise<{ session: Session<Bag>; finish: (keep: boolean) => Promise<void> }> {
  const [data, fresh] = [await load(fields, req.session ?? {}, log), await load(fields, {}, log)];
  const snapshots = (): Map<string, string | undefined> =>
    new Map([...fields.keys()].map((key) => [key, snapshot(data[key])]));
  let stored = snapshots();
  let queue: Promise<void> = Promise.resolve();

  // Only what changed is written, so that defaults alone never make a session for a passing visitor.
  const writeBack = async (): Promise<void> => {
    for (const [key, schema] of fields) {
      const value = data[key];
      if (!req.session || snapshot(value) === stored.get(key)) continue;
      if (value === undefined) delete req.session[key];
      else req.session[key] = JSON.parse(toJson(await checked(schema, value, `The session's "${key}"`)));
      stored.set(key, snapshot(value));
    }
  };

  const perform = (operation: Operation): Promise<void> => {
    if (operation !== "save") {
      // At once, so that what the handler sets next lands in the new session even if it does not wait.
      for (const key of fields.keys()) delete data[key];
      Object.assign(data, structuredClone(fresh));
      stored = snapshots();
    }
    queue = queue.then(async () => {
      if (operation === "save") await writeBack();
      if (req.session) await promisify(req.session[operation] as () => void).call(req.session);
    });
    // `finish` reports the failure of an operation that nobody waited for.
    queue.catch(ignore);
    return queue;
  };

  const session: Session<Bag> = {
    get id() {
      return req.sessionID ?? "";
    },
    data,
    save: () => perform("save"),
    regenerate: () => perform("regenerate"),
    destroy: () => perform("destroy"),
  };
  return { session, finish: (keep) => (keep ? queue.then(writeBack) : queue) };
}

/**
 * Adds `ctx.session`, typed by an object schema. The `express-session` middleware has to run first.
 * @example const web = base.use(session(z.object({ userId: z.int(), visits: z.int().default(0) })));
 */
export function session<S extends Schema<object>>(
  schema: S,
): Guard<unknown, { session: Session<Flatten<SessionData<S>>> }, never>;
export function session(schema: Schema): AnyGuard {
  const named = isSchema(schema) ? fieldsOf(schema)?.named : undefined;
  if (!named) throw new TypeError("session() takes an object schema");
  if (typesIn(schema).has("transform"))
    throw new TypeError("A session is written back, so use z.codec(), not .transform()");
  const taken = OWN_KEYS.find((key) => named.has(key));
  if (taken) throw new TypeError(`express-session uses the key "${taken}" itself: rename that field of the session`);
  const fields: Fields = new Map([...named].map(([key, { schemas }]) => [key, schemas[0] as Schema]));
  return {
    name: "session",
    wraps: true,
    async run({ req, log }: GuardInput<unknown>, next: Next) {
      if (!(req as SessionRequest).session) {
        throw new Error(
          'There is no session. Put the express-session middleware in "before", and check that its store is up. In a test, use testClient().',
        );
      }
      const { session, finish } = await open(fields, req, log);
      const result = await next({ session });
      // A request that broke halfway must not leave someone half logged in.
      await finish(result.success || (answerFor(result.error, [])?.status ?? 500) < 500);
      return result;
    },
  };
}
