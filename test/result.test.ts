import { fail, NotFound, ok, operation, unwrap } from "routeform";
import { expect, test } from "vitest";
import { throwing } from "./support/app.js";

test("ok and fail are plain data in the shape of safeParse", () => {
  expect(ok(1)).toStrictEqual({ success: true, data: 1 });
  expect(ok()).toStrictEqual({ success: true, data: undefined });
  expect(fail("no")).toStrictEqual({ success: false, error: "no" });
});

test("operation keeps sync functions sync, and async ones async", async () => {
  expect(operation((a, b) => a + b)(1, 2)).toEqual(ok(3));
  const pending = operation(async (a) => a)(1);
  expect(pending).toBeInstanceOf(Promise);
  expect(await pending).toEqual(ok(1));
});

test("operation turns throws and rejections into failures", async () => {
  const error = new RangeError("too far");
  expect(operation(throwing(error))().error).toBe(error);
  expect((await operation(() => Promise.reject(error))()).error).toBe(error);
});

test.each(["text", 7, undefined, { code: 1 }])("operation makes an Error of a thrown %j", (thrown) => {
  const { error } = operation(throwing(thrown))();
  expect(error).toBeInstanceOf(Error);
  expect(error.cause).toBe(thrown);
});

test("operation does not wrap a Result twice, and does not mistake other data for one", async () => {
  expect(operation(() => ok(1))()).toEqual(ok(1));
  expect(await operation(async () => fail("no"))()).toEqual(fail("no"));
  expect(operation(() => ({ success: true }))()).toEqual(ok({ success: true }));
});

test("operation keeps `this`", () => {
  const counter = {
    count: 2,
    read: operation(function () {
      return this.count;
    }),
  };
  expect(counter.read()).toEqual(ok(2));
});

test("unwrap gives the data, or throws an Error", () => {
  const error = new Error("no");
  const missing = NotFound();
  expect(unwrap(ok(1))).toBe(1);
  expect(operation(() => unwrap(fail(error)))().error).toBe(error);
  expect(operation(() => unwrap(fail(missing)))().error).toMatchObject({ message: "Not found", cause: missing });
});
