// Login with a session and a rendered view. Any name will do, with the password in PASSWORD or the one printed.
import { createHash, randomUUID, timingSafeEqual } from "node:crypto";
import { fileURLToPath } from "node:url";
import expressSession from "express-session";
import { content, reply, router, scope, serve, session } from "routeform";
import { z } from "zod";

const password = process.env.PASSWORD ?? randomUUID();
if (!process.env.PASSWORD) console.log(`The password is ${password}`);

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

const web = scope().use(session(z.object({ name: z.string(), visits: z.int().default(0) })));

const home = web.route({
  method: "GET",
  path: "/",
  public: true,
  query: z.object({ failed: z.boolean().default(false) }),
  response: content.html(),
  handler: ({ ctx: { session }, query }) => {
    if (session.data.name) session.data.visits++;
    const { name, visits } = session.data;
    return reply.render("home", { name, visits, problem: query.failed && "That password is wrong." });
  },
});

const login = web.route({
  method: "POST",
  path: "/login",
  public: true,
  accepts: ["form"],
  body: z.object({ name: z.string().min(1), password: z.string() }),
  response: content.redirect(),
  status: 303,
  handler: async ({ ctx: { session }, body }) => {
    if (!timingSafeEqual(digest(body.password), digest(password))) return reply.redirect("/?failed=true");
    // A new id, so that one which was planted before the login is worth nothing.
    await session.regenerate();
    session.data.name = body.name;
    return reply.redirect("/");
  },
});

const logout = web.route({
  method: "POST",
  path: "/logout",
  public: true,
  response: content.redirect(),
  status: 303,
  handler: async ({ ctx: { session } }) => {
    await session.destroy();
    return reply.redirect("/", { cookies: { "connect.sid": null } });
  },
});

await serve(router({ routes: { home, login, logout } }), {
  // These three routes are for strangers too. One that is added later needs a login, or has to say so as well.
  requireAuth: true,
  // Sessions are kept in memory here, so the secret need not outlive the process.
  before: [
    expressSession({ secret: randomUUID(), resave: false, saveUninitialized: false, cookie: { sameSite: "lax" } }),
  ],
  hooks: {
    onApp: (app) => app.set("view engine", "ejs").set("views", fileURLToPath(new URL("views", import.meta.url))),
  },
  port: process.env.PORT,
  host: "127.0.0.1",
});
