import { bearer, defineError, Forbidden, fail, ok, scope } from "routeform";
import { z } from "zod";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exactly<T>()(value)` compiles only if the value's type is exactly `T`. */
export declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Equal<Actual, Expected> extends true ? [] : [actual: Actual, expected: Expected]
) => void;

export const User = z.object({ id: z.int(), name: z.string(), isAdmin: z.boolean() });
export type User = z.output<typeof User>;

export interface UserStore {
  find(id: number): Promise<User | undefined>;
  byToken(token: string): Promise<User | undefined>;
}
export declare const users: UserStore;
export declare const someone: User;

export const UserNotFound = defineError({ code: "user_not_found", status: 404, details: z.object({ id: z.int() }) });

export const base = scope<{ users: UserStore }>();

export const authed = base.use(
  bearer(async (token, { ctx }) => {
    const me = await ctx.users.byToken(token);
    return me && { me };
  }),
);

export const login = base.guard({ run: () => ok({ me: someone }) });

export const admin = authed.guard({
  errors: [Forbidden],
  run: ({ ctx }) => (ctx.me.isAdmin ? ok({ admin: ctx.me }) : fail(Forbidden())),
});
