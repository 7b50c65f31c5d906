import { createHash, randomUUID } from "node:crypto";
import type { RequestHandler } from "express";
import { fail } from "routeform";
import { createTask, KeyReused } from "../contract/index.js";
import { writing } from "./scopes.js";
import { DAY } from "./secrets.js";

/** Older programs send no key. Each of their requests gets a new one, so it never counts as a repeat. */
export const supplyKey: RequestHandler = (req, _res, next) => {
  req.headers["idempotency-key"] ??= randomUUID();
  next();
};

/**
 * For a day, a request that repeats an `Idempotency-Key` gets the first one's answer. An insert claims the key in the
 * write's own transaction, so a crash keeps both or neither, and a twin waits on the primary key until the first commits.
 */
export const idempotent = writing.use(
  writing.provider({
    name: "idempotency",
    // The app's types come from the contract, so the header is declared there. `perCall` is for the server's own type.
    headers: createTask.headers,
    perCall: true,
    errors: [KeyReused],
    run: async ({ headers: { "Idempotency-Key": key }, ctx: { db, me }, req, rawBody }, next) => {
      const fingerprint = createHash("sha256")
        .update(`${req.method} ${req.originalUrl}\n`)
        .update(await rawBody())
        .digest("hex");

      await db.deleteFrom("idempotencyKeys").where("expiresAt", "<", Date.now()).execute();
      const id = { userId: me.id, key };
      const claim = db
        .insertInto("idempotencyKeys")
        .values({ ...id, fingerprint, answer: "", expiresAt: Date.now() + DAY })
        .onConflict((conflict) => conflict.doNothing());
      if (!(await claim.returning("key").executeTakeFirst())) {
        const row = db.selectFrom("idempotencyKeys").where((eb) => eb.and(id));
        const first = await row.selectAll().executeTakeFirstOrThrow();
        return first.fingerprint === fingerprint ? next.answer(JSON.parse(first.answer)) : fail(KeyReused());
      }

      const result = await next.orThrow();
      const row = db.updateTable("idempotencyKeys").where((eb) => eb.and(id));
      await row.set({ answer: JSON.stringify(next.stored()) }).execute();
      return result;
    },
  }),
);
