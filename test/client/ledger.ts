// Contracts for the tests of `contractClient` and of streams that fail. The type tests read them too.
import { content, contract, defineError, NotFound, router } from "routeform/contract";
import { z } from "zod";

export const Seconds = z.codec(z.int(), z.date(), {
  decode: (seconds) => new Date(seconds * 1000),
  encode: (date) => date.getTime() / 1000,
});

export const Entry = z.object({ amount: z.bigint(), at: z.date(), due: Seconds, paid: z.date().nullish() });
export const Closed = defineError({ code: "closed", status: 409, details: z.object({ since: Seconds, at: z.date() }) });
export const OutOfCredit = defineError({ code: "out_of_credit", status: 402, details: z.object({ renews: z.date() }) });

export const ledger = router({
  prefix: "/ledger",
  errors: [Closed],
  routes: {
    read: contract({
      method: "GET",
      path: "/days/:day",
      params: z.object({ day: Seconds }),
      query: z.object({ until: z.array(Seconds).optional() }),
      response: { body: z.array(Entry), as: { "text/csv": (entries) => `${entries.length}` } },
      errors: [NotFound],
    }),
    add: contract({
      method: "POST",
      path: "/entries",
      body: z.object({ amount: z.bigint(), due: Seconds, note: z.string().default("") }),
      responses: { 201: Entry, 202: z.object({ at: z.string() }) },
    }),
    lines: contract({ method: "GET", path: "/lines", response: content.lines(Entry) }),
    chat: contract({
      method: "POST",
      path: "/chat",
      body: z.object({ stream: z.boolean(), credit: z.int() }),
      response: [
        z.object({ text: z.string(), at: z.date() }),
        content.events({ word: z.object({ text: z.string(), at: z.date() }) }),
      ],
      errors: [OutOfCredit],
    }),
  },
});
