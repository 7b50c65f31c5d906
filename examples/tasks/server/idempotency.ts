import { createHash } from "node:crypto";
import { fail } from "routeform";
import { createTask, KeyReused } from "../contract/index.js";
import { writing } from "./scopes.js";
import { DAY } from "./secrets.js";

/**
 * For a day, a request that repeats an `Idempotency-Key` gets the first one's answer. An insert claims the key in the
 * write's own transaction, so a crash keeps both or neither, and a twin waits on the primary key until the first commits.
 */
export const idempotent = writing.use(
  writing.provider({
    name: "idempotency",
    headers: createTask.headers,
    errors: [KeyReused],
    run: async ({ headers: { "Idempotency-Key": key }, ctx: { tx, me }, req, rawBody }, next) => {
      if (key === undefined) return next();
      const fingerprint = createHash("sha256")
        .update(`${req.method} ${req.originalUrl}\n`)
        .update(await rawBody())
        .digest("hex");

      await tx.deleteFrom("idempotencyKeys").where("expiresAt", "<", Date.now()).execute();
      const id = { userId: me.id, key };
      const claim = tx
        .insertInto("idempotencyKeys")
        .values({ ...id, fingerprint, answer: "", expiresAt: Date.now() + DAY })
        .onConflict((conflict) => conflict.doNothing());
      if (!(await claim.returning("key").executeTakeFirst())) {
        const row = tx.selectFrom("idempotencyKeys").where((eb) => eb.and(id));
        const first = await row.selectAll().executeTakeFirstOrThrow();
        return first.fingerprint === fingerprint ? next.answer(JSON.parse(first.answer)) : fail(KeyReused());
      }

      const result = await next.orThrow();
      const row = tx.updateTable("idempotencyKeys").where((eb) => eb.and(id));
      await row.set({ answer: JSON.stringify(next.stored()) }).execute();
      return result;
    },
  }),
);
