import { z } from "zod";
import { Text } from "../text.js";

/** Lower case, so that one mailbox is one account. */
const Email = Text.trim()
  .toLowerCase()
  .max(254)
  .regex(z.regexes.email, "Must be an e-mail address")
  .meta({ examples: ["reader@example.com"] });
const Password = Text.min(8).max(256).meta({ format: "password" });
/** It goes in a path, where "." and ".." would be lost. */
const Username = Text.trim()
  .max(40)
  .regex(
    /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]*$/u,
    "Must start with a letter, a digit or _, and may add . - and spaces",
  );

export const NewUser = z.object({ username: Username, email: Email, password: Password }).meta({ id: "NewUser" });
export type NewUser = z.output<typeof NewUser>;

/** The rules for new passwords are left out, so that tightening them locks nobody out. */
export const Credentials = z
  .object({ email: Text.trim().toLowerCase(), password: Text.meta({ format: "password" }) })
  .meta({ id: "Credentials" });
export type Credentials = z.output<typeof Credentials>;

export const UserChanges = NewUser.extend({ bio: Text.max(2000), image: Text.max(2000) })
  .partial()
  .refine((changes) => Object.keys(changes).length > 0, "Give at least one field to change")
  .meta({ id: "UserChanges" });
export type UserChanges = z.output<typeof UserChanges>;

/** The stored user also has an id and a password hash. They are not declared here, so they are never sent. */
export const User = z
  .object({ email: z.string(), token: z.string(), username: z.string(), bio: z.string(), image: z.string() })
  .meta({ id: "User" });
