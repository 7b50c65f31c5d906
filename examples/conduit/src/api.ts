import { mapError, NotFound, router, UnprocessableEntity } from "routeform";
import { articles, favorites, tags } from "./articles/routes.js";
import { comments } from "./comments/routes.js";
import { isForeignKeyViolation } from "./db/violations.js";
import { profiles } from "./profiles/routes.js";
import { users } from "./users/routes.js";

export const api = router({
  prefix: "/api",
  // The format sends every refusal of input as a 422, so this is the one kind that a client can see for them.
  errors: [UnprocessableEntity],
  // Another request can delete a row between our reading it and our referring to it.
  catch: [mapError(isForeignKeyViolation, NotFound, () => ({ message: "It has just been deleted" }))],
  routes: { users, profiles, articles, favorites, comments, tags },
});
