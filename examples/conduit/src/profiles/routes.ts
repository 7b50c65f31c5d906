import { NotFound, router } from "routeform";
import { z } from "zod";
import { anyone, writing } from "../scopes.js";
import { Text } from "../text.js";
import { Profile } from "./schemas.js";
import { readProfile, setFollowing } from "./service.js";

const oneProfile = {
  params: z.object({ username: Text }),
  response: z.object({ profile: Profile }),
  errors: [NotFound],
};

const getProfile = anyone.route({
  method: "GET",
  path: "/:username",
  public: true,
  summary: "Read a profile",
  ...oneProfile,
  handler: ({ params, ctx }) => readProfile(ctx.db, ctx.me?.id, params.username),
});

const followUser = writing.route({
  method: "POST",
  path: "/:username/follow",
  summary: "Follow a user",
  ...oneProfile,
  handler: ({ params, ctx }) => setFollowing(ctx.tx, ctx.me.id, params.username, true),
});

const unfollowUser = writing.route({
  method: "DELETE",
  path: "/:username/follow",
  summary: "Stop following a user",
  ...oneProfile,
  handler: ({ params, ctx }) => setFollowing(ctx.tx, ctx.me.id, params.username, false),
});

export const profiles = router({
  prefix: "/profiles",
  tags: ["Profiles"],
  routes: { getProfile, followUser, unfollowUser },
});
