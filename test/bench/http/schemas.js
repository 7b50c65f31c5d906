import { z } from "zod";

const User = z.object({ id: z.int(), name: z.string(), email: z.string(), active: z.boolean() });

/** With plain numbers and booleans in the params and the query, for the stacks that convert text themselves. */
export const plain = {
  Greeting: z.object({ message: z.string() }),
  Params: z.object({ id: z.int().min(1).max(100) }),
  Query: z.object({ limit: z.int().min(1).max(100).default(20), verbose: z.boolean().default(false) }),
  Profile: z.object({ user: User, viewer: z.string(), limit: z.int(), verbose: z.boolean() }),
  Users: z.object({ users: z.array(User) }),
  Order: z.object({
    customer: z.object({ name: z.string().min(1).max(100), phone: z.string().regex(/^\+\d{7,15}$/) }),
    shipping: z.enum(["standard", "express"]),
    note: z.string().max(500).optional(),
    items: z
      .array(
        z.object({
          sku: z.string().min(1).max(20),
          title: z.string().min(1).max(100),
          quantity: z.int().min(1),
          price: z.number().min(0),
          gift: z.boolean(),
        }),
      )
      .min(1)
      .max(50),
  }),
  Receipt: z.object({ id: z.int(), customer: z.string(), total: z.number() }),
  Thing: z.object({ kind: z.int(), id: z.int() }),
};

const countInText = z.coerce.number().int().min(1).max(100);

/** The same, for the stacks that leave the conversion to zod. */
export const coercing = {
  ...plain,
  Params: z.object({ id: countInText }),
  Query: z.object({ limit: countInText.default(20), verbose: z.stringbool().default(false) }),
};

export const compiled = (schemas) =>
  Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, z.compile(schema)]));

/** For the stacks that take the params and the query as one object. */
export const mergingInput = { ...coercing, ProfileInput: coercing.Params.extend(coercing.Query.shape) };
