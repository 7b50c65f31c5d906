// Everything here has to compile, with exactly these types.
import {
  type AlsoAnswers,
  type Answer,
  type ApiError,
  anyOf,
  basic,
  bearer,
  content,
  guard,
  type Offers,
  ok,
  provider,
  type ReadsHeaders,
  reply,
  requireScopes,
  route,
  router,
  type ServerEvent,
  scope,
} from "routeform";
import { contract, router as contracts } from "routeform/contract";
import { z } from "zod";
import { admin, base, exactly, login, someone, User, type UserStore } from "./fixtures.js";

declare function outputOf<T>(route: { readonly "~"?: { readonly output: T } }): T;
declare function declaredBy<T>(guard: { readonly "~"?: { readonly tells: T } }): T;
declare function needsOf<T>(guard: { readonly "~"?: { readonly needs: (ctx: T) => void } }): T;

// One status, several kinds
const Whole = z.object({ text: z.string() });
const parts = content.events({ part: z.string() });
const body = z.object({ stream: z.boolean() });
type Chat<Status> = Answer<Status, "json", { text: string }> | Answer<Status, "events", ServerEvent<"part", string>>;
async function* words() {
  yield { event: "part", data: "a" } as const;
}

const chat = route({
  method: "POST",
  path: "/",
  body,
  response: [Whole, parts],
  handler: async ({ body }) =>
    body.stream
      ? reply.events(async function* () {
          yield { event: "part", data: "a" };
        })
      : ok({ text: "a" }),
});
exactly<Chat<200>>()(outputOf(chat));

const byStatus = route({
  method: "POST",
  path: "/",
  body,
  responses: { 200: [Whole, parts], 202: [User, content.text()] },
  handler: ({ body, req }) => {
    if (req.ip) return body.stream ? reply.text("later", { status: 202 }) : reply.accepted(someone);
    return body.stream ? reply.events(words) : ok({ text: "a" });
  },
});
exactly<Chat<200> | Answer<202, "json", User> | Answer<202, "text", unknown>>()(outputOf(byStatus));

const cost = z.object({ "X-Cost": z.int() });
const detailed = route({
  method: "POST",
  path: "/",
  body,
  response: [{ body: Whole, headers: cost }, { body: parts, description: "In parts" }, content.none()],
  handler: ({ body, req }) =>
    req.ip ? ok() : body.stream ? reply.events(words) : reply.json({ text: "a" }, { headers: { "X-Cost": 1 } }),
});
exactly<Chat<200> | Answer<204, "none", undefined>>()(outputOf(detailed));

const shared = contract({ method: "POST", path: "/", body, response: { body: [Whole, parts], headers: cost } });
const headers = { "X-Cost": 1 };
const implemented = scope().implement(shared, ({ body }) =>
  body.stream ? reply.events(words, { headers }) : reply.json({ text: "a" }, { headers }),
);
exactly<Chat<200>>()(outputOf(implemented));

const offered = route({
  method: "GET",
  path: "/",
  response: [{ body: Whole, as: { "text/csv": (whole) => whole.text } }, parts],
  handler: () => ok({ text: "a" }),
});
exactly<
  | (Answer<200, "json", { text: string }> & Offers<{ "text/csv": "text" }>)
  | Answer<200, "events", ServerEvent<"part", string>>
>()(outputOf(offered));
exactly<ApiError<"not_acceptable", undefined>>()(declaredBy(offered));

route({
  method: "GET",
  path: "/",
  response: [
    { body: parts, description: "In parts" },
    { body: Whole, as: { "text/csv": (whole) => whole.text } },
  ],
  handler: () => ok({ text: "a" }),
});

const replay = provider({ responses: { 203: [Whole, parts] }, run: (_, next) => next() });
exactly<AlsoAnswers<Chat<203>>>()(declaredBy(replay));

// A list among alternatives
base
  .use(
    anyOf(
      [
        bearer(async (token, { ctx }) => {
          const me = await ctx.users.byToken(token);
          return me && { me, scope: "a b" };
        }),
        requireScopes<{ scope: string }>(["a"], ({ ctx }) => ctx.scope),
        admin,
      ],
      basic(async ({ username }, { ctx }) => ({ robot: await ctx.users.byToken(username), username })),
    ),
  )
  .route({
    method: "GET",
    path: "/",
    handler: ({ ctx }) => {
      exactly<User | undefined>()(ctx.me);
      if (ctx.me) exactly<User>()(ctx.admin);
      else exactly<string>()(ctx.username);
      return ok();
    },
  });

const staff = anyOf([login, admin], guard({ run: () => ok() }));
needsOf(staff) satisfies { users: UserStore };
base.use(staff);
exactly<"forbidden">()(declaredBy(staff).code);

// Headers that each call has to give
const key = z.object({ "Idempotency-Key": z.string() });
const keyed = guard({ headers: key, perCall: true, run: () => ok() });
exactly<ReadsHeaders<{ "Idempotency-Key": string }>>()(declaredBy(keyed));
exactly<ReadsHeaders<{ "Idempotency-Key": string }>>()(
  declaredBy(provider({ headers: key, perCall: true, run: (_, next) => next() })),
);
exactly<ReadsHeaders<{ "Idempotency-Key"?: string }>>()(declaredBy(anyOf([keyed], login)));
exactly<never>()(declaredBy(guard({ headers: key, run: () => ok() })));
exactly<never>()(declaredBy(guard({ headers: key, perCall: false, run: () => ok() })));

// What routers pass down
const probe = contract({ method: "GET", path: "/", accessLog: false, deprecated: true });
router({
  deprecated: true,
  accessLog: false,
  routes: [base.implement(contracts({ deprecated: true, accessLog: false, routes: { probe } }), { probe: () => ok() })],
});
