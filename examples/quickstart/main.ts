import { serve } from "routeform";
import { api } from "./api.js";
import { Store } from "./store.js";

const store = new Store([
  { id: 1, name: "Admin", isAdmin: true, token: "admin-token" },
  { id: 2, name: "Member", isAdmin: false, token: "member-token" },
]);
await store.addNote({ authorId: 1, text: "Welcome to routeform", pinned: true });

// The tokens above are no secret, so this listens on the local machine only.
await serve(api, { context: { store }, port: process.env.PORT, host: "127.0.0.1" });
