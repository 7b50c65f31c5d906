import { promisify } from "node:util";
import type { Request } from "express";
import type { AnyGuard, Guard, Next } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import { checked, toJson } from "../output/json.js";
import type { Log } from "../report/logger.js";
import { describeError } from "../report/redact.js";
import { type Exchange, exchangeOf } from "../request/exchange.js";
import { meaningOf } from "../request/failure.js";
import type { AnyResult } from "../result/result.js";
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
  /** Change it freely: changes are checked against the schema and stored once every provider has returned. */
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
type SessionRequest = Request & {
  session?: Bag | null;
  sessionID?: string;
  sessionStore?: { regenerate(req: Request, done: (error?: unknown) => void): void };
};
/** A field, and its new value as JSON has it. */
type Change = readonly [key: string, value: unknown];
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

/** Does in the store what a call asks for. cookie-session has no store: what is in `req.session` becomes its cookie. */
async function inStore(req: SessionRequest, operation: Operation): Promise<void> {
  const { sessionStore: store, session: current } = req;
  if (!store) {
    if (operation !== "save") req.session = null;
  } else if (operation === "regenerate") await promisify(store.regenerate).call(store, req);
  else if (current) await promisify(current[operation] as () => void).call(current);
}

interface OpenSession {
  readonly session: Session<Bag>;
  /** Waits for the calls so far, and checks the changes. Gives the function that stores them, or that drops them. */
  readonly finish: (mayKeep: boolean) => Promise<(keep: boolean) => Promise<void>>;
}

async function open(fields: Fields, input: GuardInput<unknown>): Promise<OpenSession> {
  const { log, res } = input;
  const req: SessionRequest = input.req;
  const [data, fresh] = [await load(fields, req.session ?? {}, log), await load(fields, {}, log)];
  const snapshots = (): Map<string, string | undefined> =>
    new Map([...fields.keys()].map((key) => [key, snapshot(data[key])]));
  let isRenewed = false;
  let known = snapshots();
  let queue: Promise<void> = Promise.resolve();
  let isFinished = false;

  // Only what changed is written, so that defaults alone never make a session for a passing visitor.
  const takeChanges = (): Promise<Change[]> => {
    const before = known;
    known = snapshots();
    const changed = [...fields].filter(([key]) => known.get(key) !== before.get(key));
    return Promise.all(
      changed.map(async ([key, schema]): Promise<Change> => {
        const value = data[key] === undefined ? undefined : await checked(schema, data[key], `The session's "${key}"`);
        return [key, value === undefined ? undefined : JSON.parse(toJson(value))];
      }),
    );
  };

  const regenerate = async (): Promise<void> => {
    if (res.headersSent) {
      // After a timeout, that is the fault, and it has been reported.
      input.signal.throwIfAborted();
      throw new Error("A new session cannot start once the response has begun: its cookie would be lost");
    }
    isRenewed = true;
    await inStore(req, "regenerate");
  };

  const save = async (changes: readonly Change[]): Promise<void> => {
    // What is set after `destroy` goes into a new session.
    if (!req.session && changes.length > 0) await regenerate();
    for (const [key, value] of changes) {
      req.session ??= {};
      if (value === undefined) delete req.session[key];
      else req.session[key] = value;
    }
    await inStore(req, "save");
  };

  /** Each call takes `data` as it is at that moment, whether or not the calls before it have been waited for. */
  const perform = (operation: Operation): Promise<void> => {
    const changes = operation === "save" ? (async () => takeChanges())() : undefined;
    changes?.catch(ignore);
    if (!changes) {
      for (const key of fields.keys()) delete data[key];
      Object.assign(data, structuredClone(fresh));
      known = snapshots();
    }
    queue = queue.then(() =>
      changes ? changes.then(save) : operation === "destroy" ? inStore(req, operation) : regenerate(),
    );
    // Until then, `finish` reports the failure of a call that nobody waited for.
    const late = (err: unknown): void => log.error({ err: describeError(err) }, `The session's ${operation}() failed`);
    queue.catch(isFinished ? late : ignore);
    return queue;
  };

  /** A request that broke halfway must not leave someone logged in, so a session that it has started goes. */
  const drop = async (): Promise<void> => {
    if (isRenewed) await inStore(req, "destroy").catch(ignore);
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
  const finish: OpenSession["finish"] = async (mayKeep) => {
    const orDrop = <T>(work: Promise<T>): Promise<T> => work.catch((error) => drop().then(() => Promise.reject(error)));
    isFinished = true;
    const changes = await orDrop(queue.then(() => (mayKeep ? takeChanges() : [])));
    return async (keep) => {
      if (!keep) await drop();
      // express-session would write it while the response leaves, too late for a failure to be answered.
      else if (changes.length > 0 || isRenewed) await orDrop(save(changes));
    };
  };
  return { session, finish };
}

/**
 * Adds `ctx.session`, typed by an object schema. express-session or cookie-session has to run first.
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
    async run(input: GuardInput<unknown>, next: Next) {
      if (!(input.req as SessionRequest).session) {
        throw new Error(
          'There is no session. Put the express-session middleware in "before", and check that its store is up. In a test, use testClient().',
        );
      }
      const exchange = exchangeOf(input.req) as Exchange;
      const isRefusalOrSuccess = (result: AnyResult): boolean =>
        result.success || (meaningOf(exchange, result.error)?.status ?? 500) < 500;
      const { session, finish } = await open(fields, input);
      const result = await next({ session });
      const conclude = await finish(isRefusalOrSuccess(result));
      // A provider around this one may still fail, as a transaction does at its commit.
      exchange.beforeAnswer ??= [];
      exchange.beforeAnswer.push((last) =>
        conclude(result.success ? last.success : [result, last].every(isRefusalOrSuccess)),
      );
      return result;
    },
  };
}
