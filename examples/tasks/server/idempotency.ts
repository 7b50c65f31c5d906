import { createHash } from "node:crypto";
import { fail } from "routeform";
import { createTask, KeyReused } from "../contract/index.js";
import { writing } from "./scopes.js";
import { DAY } from "./secrets.js";

/**
 * For a day, a request that repeats an `Idempotency-Key` gets the first one's answer. The key is stored in the write's
 * own transaction, so a crash keeps both or neither, and a repeat waits until the first has committed.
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
      const first = await tx
        .selectFrom("idempotencyKeys")
        .selectAll()
        .where("userId", "=", me.id)
        .where("key", "=", key)
        .executeTakeFirst();
      if (first) return first.fingerprint === fingerprint ? next.answer(JSON.parse(first.answer)) : fail(KeyReused());

      const result = await next.orThrow();
      const answer = JSON.stringify(next.stored());
      await tx
        .insertInto("idempotencyKeys")
        .values({ userId: me.id, key, fingerprint, answer, expiresAt: Date.now() + DAY })
        .execute();
      return result;
    },
  }),
);
