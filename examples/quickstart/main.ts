import { router, serve } from "routeform";
import { docs } from "routeform/openapi";
import { api } from "./api.js";
import { Store } from "./store.js";

const store = new Store([
  { id: 1, name: "Admin", isAdmin: true, token: "admin-token" },
  { id: 2, name: "Member", isAdmin: false, token: "member-token" },
]);
await store.addNote({ authorId: 1, text: "Welcome to routeform", pinned: true });

const info = { title: "Notes", version: "1.0.0", description: "Authorize with `member-token` or `admin-token`." };

const pages = router({ public: true, routes: [docs(api, { info })] });

// The tokens above are no secret, so this listens on the local machine only.
await serve(router({ routes: [api, pages] }), {
  requireAuth: true,
  context: { store },
  port: process.env.PORT,
  host: "127.0.0.1",
});
