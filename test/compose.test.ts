import { all, chain, fail, fromResult, matchError, NotFound, ok } from "routeform";
import { matchError as matchInClient } from "routeform/client";
import { describe, expect, test } from "vitest";

describe("chain", () => {
  test("stays synchronous, and gives what the function returns", () => {
    const sum = chain(function* (take) {
      return ok((yield* take(ok(1))) + (yield* take(ok(2))));
    });
    expect(sum).toEqual(ok(3));
  });

  test("takes Results, promises and other thenables", async () => {
    // biome-ignore lint/suspicious/noThenProperty: as a query builder has
    const thenable = { then: (resolve) => resolve(ok(3)) };
    const result = chain(async function* (take) {
      return Promise.resolve(ok([yield* take(ok(1)), yield* take(Promise.resolve(ok(2))), yield* take(thenable)]));
    });
    expect(await result).toEqual(ok([1, 2, 3]));
  });

  test("a failure ends it, runs finally blocks and their steps, and meets no catch block", async () => {
    const seen = [];
    const failure = fail("first");
    function* steps(take) {
      try {
        try {
          yield* take(failure);
          seen.push("after");
        } catch {
          seen.push("caught");
        } finally {
          seen.push(yield* take(ok("inner")));
          yield* take(fail("second"));
          seen.push("after the second");
        }
      } finally {
        seen.push("outer");
      }
      return ok();
    }
    expect(chain(steps)).toBe(failure);
    expect(
      await chain(async function* (take) {
        try {
          return yield* steps(take);
        } finally {
          seen.push(await Promise.resolve("awaited"));
        }
      }),
    ).toBe(failure);
    expect(seen).toEqual(["inner", "outer", "inner", "outer", "awaited"]);
  });

  test("a rejection is thrown at its step", async () => {
    const result = chain(async function* (take) {
      try {
        return ok(yield* take(Promise.reject(new Error("down"))));
      } catch (error) {
        return fail(error.message);
      }
    });
    expect(await result).toEqual(fail("down"));
  });

  test("a step that was started early and never reached leaves no unhandled rejection", async () => {
    const result = await chain(async function* (take) {
      const late = take(Promise.reject(new Error("never read")));
      yield* take(fail("early"));
      return ok(yield* late);
    });
    await new Promise(setImmediate);
    expect(result).toEqual(fail("early"));
  });

  test.each([
    ["a step without yield*", (take) => [take(fail("lost")), []], "Write each as yield* take(result)"],
    ["a step with a plain yield", (take) => [undefined, [take(ok())]], "Write each as yield* take(result)"],
    ["a value that is no Result", (take) => [undefined, take(7)], "take() was given 7"],
    ["a promise in a function*", (take) => [undefined, take(Promise.resolve(ok()))], "has to be an async function*"],
  ])("%s is named", (_, make, message) => {
    const run = () =>
      chain(function* (take) {
        yield* make(take)[1];
        return ok();
      });
    expect(run).toThrow(message);
  });

  test("a forgotten ok(), and a forgotten star, are named", () => {
    const run = () =>
      chain(function* (take) {
        return yield* take(ok(1));
      });
    expect(run).toThrow("The chain returned 1");
    expect(() => chain(async () => ok())).toThrow("takes a function*");
  });
});

describe("all", () => {
  test("keeps the shape of a list or a record", () => {
    expect([all([ok(1), ok("a")]), all({ a: ok(1), b: ok() }), all([])]).toEqual([
      ok([1, "a"]),
      ok({ a: 1, b: undefined }),
      ok([]),
    ]);
    expect(Object.keys(all({ ["__proto__"]: ok(1) }).data)).toEqual(["__proto__"]);
  });

  test("gives the first failure", () => {
    expect([all([ok(1), fail("a"), fail("b")]), all({ a: ok(1), b: fail("b") })]).toEqual([fail("a"), fail("b")]);
  });

  test("names what is no Result", () => {
    expect(() => all({ user: Promise.resolve(ok()) })).toThrow('"user" is a promise: await it first');
    expect(() => all(Promise.all([ok()]))).toThrow("not a promise");
    expect(() => all(new Set([fail("lost")]))).toThrow("takes a list or a record");
  });
});

describe("matchError", () => {
  test("calls the case for the code, else the one for the rest", () => {
    const cases = { not_found: ({ status }) => status, _: () => "other" };
    const errors = [NotFound(), { code: "gone" }, { code: "toString" }, new Error("no code"), undefined];
    expect(errors.map((error) => matchError(error, cases))).toEqual([404, "other", "other", "other", "other"]);
    expect(matchInClient).toBe(matchError);
  });

  test("a code without a case is thrown as the cause", () => {
    const error = { code: "newer" };
    expect(() => matchError(error, { not_found: () => 1 })).toThrow(
      expect.objectContaining({ message: expect.stringContaining("newer"), cause: error }),
    );
  });
});

test("fromResult refuses what is not neverthrow's", async () => {
  expect(() => fromResult(ok(1))).toThrow("takes neverthrow's Result");
  await expect(fromResult(Promise.resolve(undefined))).rejects.toThrow("not undefined");
});
