import { randomUUID } from "node:crypto";
import { decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { unwrap } from "routeform";
import { expect, test } from "vitest";
import { conduitClient } from "../src/client.js";
import { newUser, password, said, start } from "./support.js";

test("a user registers, logs in with any case of their address, and reads their account", async () => {
  const { url, stranger, database } = await start();
  const user = { ...newUser("ann"), email: " Ann@Example.COM" };
  const account = { username: "ann", email: "ann@example.com", bio: "", image: "", token: expect.any(String) };

  const registered = await stranger.post("/api/users", { body: { user } });
  expect([registered.status, registered.data]).toEqual([201, { user: account }]);
  const login = unwrap(
    await stranger.post("/api/users/login", { body: { user: { email: "ANN@example.com", password } } }),
  );
  expect(login).toEqual({ user: account });
  expect((await conduitClient(url, login.user.token).get("/api/user")).data).toEqual(login);

  const stored = await (await database()).selectFrom("users").select("passwordHash").execute();
  expect(stored).toEqual([{ passwordHash: expect.stringMatching(/^\$argon2id\$/) }]);
});

test("a wrong password and an unknown address get the same refusal", async () => {
  const { stranger, signUp } = await start();
  await signUp("ann");
  for (const user of [{ ...newUser("ann"), password: "wrong" }, newUser("bob")]) {
    expect(await said(stranger.post("/api/users/login", { body: { user } }))).toBe(
      "401 The e-mail address or the password is wrong",
    );
  }
});

test("concurrent registrations of one address give one user and clean refusals", async () => {
  const { stranger, database } = await start();
  const answers = await Promise.all(
    Array.from({ length: 12 }, (_, n) => {
      const user = { ...newUser(`user${n}`), email: n % 2 ? "same@example.com" : "SAME@example.com" };
      return said(stranger.post("/api/users", { body: { user } }));
    }),
  );
  expect(answers.sort()).toEqual(["201", ...Array(11).fill("422 user.email: Is already taken")]);
  expect(await (await database()).selectFrom("users").select("email").execute()).toEqual([
    { email: "same@example.com" },
  ]);
});

test("a clash names the field that is taken", async () => {
  const { stranger, signUp } = await start();
  const [ann] = await Promise.all([signUp("ann"), signUp("bob")]);
  const register = (user: ReturnType<typeof newUser>) => said(stranger.post("/api/users", { body: { user } }));
  const change = (user: { username?: string; email?: string }) => said(ann.put("/api/user", { body: { user } }));

  expect(await register(newUser("bob"))).toBe("422 user.email: Is already taken");
  expect(await register({ ...newUser("new"), username: "bob" })).toBe("422 user.username: Is already taken");
  expect(await change({ email: "BOB@example.com" })).toBe("422 user.email: Is already taken");
  expect(await change({ email: "ann@example.com", username: "bob" })).toBe("422 user.username: Is already taken");
  expect(await change({ email: "ann@example.com", username: "ann" })).toBe("200");
});

test("a change touches only the fields that it names", async () => {
  const { stranger, signUp } = await start();
  const ann = await signUp("ann");
  const logIn = (password: string) =>
    stranger.post("/api/users/login", { body: { user: { email: "ann@example.com", password } } });

  await ann.put("/api/user", { body: { user: { bio: "Writes", image: "https://example.com/ann.png" } } });
  expect((await logIn(password)).status).toBe(200);
  const changed = await ann.put("/api/user", { body: { user: { username: "Änn B", password: "another one" } } });
  expect(changed.data?.user).toEqual({
    username: "Änn B",
    email: "ann@example.com",
    bio: "Writes",
    image: "https://example.com/ann.png",
    token: ann.token,
  });
  expect([(await logIn(password)).status, (await logIn("another one")).status]).toEqual([401, 200]);
  expect(await said(ann.put("/api/user", { body: { user: {} } }))).toBe("422 user: Give at least one field to change");
});

test("a bad token is a 401 that says why, even where no token is needed", async () => {
  const JWT_SECRET = randomUUID();
  const { url, signUp, database } = await start({ JWT_SECRET });
  const { token } = await signUp("ann");
  const claims = decodeJwt(token);
  const sign = (secret: string, expiry: string) =>
    new SignJWT(claims).setProtectedHeader({ alg: "HS256" }).setExpirationTime(expiry).sign(Buffer.from(secret));
  const expectAnswer = async (token: string, answer: string) => {
    const client = conduitClient(url, token);
    expect([await said(client.get("/api/user")), await said(client.get("/api/articles"))]).toEqual([answer, answer]);
  };

  await expectAnswer(await sign(JWT_SECRET, "1 hour"), "200");
  await expectAnswer(await sign(JWT_SECRET, "1 hour ago"), "401 The token has expired");
  for (const bad of ["nonsense", "a.b.c", new UnsecuredJWT(claims).encode(), await sign(randomUUID(), "1 hour")]) {
    await expectAnswer(bad, "401 The token is malformed, or was not issued here");
  }
  await (await database()).deleteFrom("users").execute();
  await signUp("ann");
  await expectAnswer(token, "401 The token's user no longer exists");
});

test("following shows only to the follower, and can be asked for twice", async () => {
  const { stranger, signUp } = await start();
  const [ann, bob] = await Promise.all([signUp("ann"), signUp("bob")]);
  const params = { username: "bob" };
  const profile = (following: boolean) => ({ profile: { username: "bob", bio: "", image: "", following } });

  for (const _ of [1, 2]) {
    expect((await ann.post("/api/profiles/:username/follow", { params })).data).toEqual(profile(true));
  }
  const views = await Promise.all([ann, bob, stranger].map((who) => who.get("/api/profiles/:username", { params })));
  expect(views.map(({ data }) => data)).toEqual([true, false, false].map(profile));
  for (const _ of [1, 2]) {
    expect((await ann.delete("/api/profiles/:username/follow", { params })).data).toEqual(profile(false));
  }

  const nobody = { params: { username: "nobody" } };
  expect(await said(stranger.get("/api/profiles/:username", nobody))).toBe("404 No such user");
  expect(await said(ann.post("/api/profiles/:username/follow", nobody))).toBe("404 No such user");
});
