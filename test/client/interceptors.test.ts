import { createClient, retry, timeout, uploadProgress } from "routeform/client";
import { afterEach, describe, expect, test, vi } from "vitest";
import { AbortController, Response } from "./platform.js";
import { abortedAfter, drained, dropped, scripted } from "./support.js";

describe("interceptors", () => {
  test("a call's own go around the client's, and each may change the call and the result", async () => {
    const mark = (name) => async (call, next) => {
      const result = await next({ ...call, headers: { ...call.headers, via: `${call.headers.via ?? ""}${name}` } });
      return { ...result, data: result.data + name };
    };
    const { client } = await scripted([(req, res) => res.json(`${req.get("via")}|`)], { use: [mark("c"), mark("d")] });
    expect((await client.get("/", { use: [mark("a"), mark("b")] })).data).toBe("abcd|dcba");
  });

  test("one sees the template and the values, and may send other ones", async () => {
    const seen = [];
    const moved = (call, next) => seen.push(call) && next({ ...call, params: { id: 8 } });
    const { client, requests } = await scripted([200], { use: [moved] });
    await client.put("/a/:id", { params: { id: 7 }, body: { n: 1n } });
    expect(seen).toMatchObject([{ method: "PUT", path: "/a/:id", params: { id: 7 }, body: { n: 1n }, headers: {} }]);
    expect([requests[0].url, requests[0].body]).toEqual(["/a/8", '{"n":"1"}']);
  });

  test("the client's headers are read again for each attempt", async () => {
    let count = 0;
    const twice = (_call, next) => next().then(() => next());
    const { client, requests } = await scripted([200], { use: [twice], headers: () => ({ n: ++count }) });
    await client.get("/");
    expect(requests.map((req) => req.get("n"))).toEqual(["1", "2"]);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("Oops")), "Oops"],
    ["returns nothing", () => {}, "An interceptor has to return a result"],
  ])("a call does not throw when one %s", async (_what, faulty, message) => {
    const result = await createClient({ baseUrl: "", use: [faulty] }).get("/");
    expect(result).toMatchObject({ success: false, status: 0, error: { code: "network_error", message } });
  });

  test("init reaches fetch, the call's over the client's, and cannot replace the request", async () => {
    const { client, requests } = await scripted([(_req, res) => res.redirect("/next"), 200], {
      init: { redirect: "manual", referrer: "http://localhost/from", referrerPolicy: "unsafe-url" },
    });
    expect((await client.get("/", { init: { redirect: "follow", method: "POST" } })).data).toBe("body");
    expect([requests[0].method, requests[0].get("referer")]).toEqual(["GET", "http://localhost/from"]);
  });
});

describe("retry", () => {
  const quick = { use: [retry({ delay: 1 })] };

  test.each([408, 429, 502, 503, 504, dropped])("repeats a GET after %s", async (failure) => {
    const { client, requests } = await scripted([failure, failure, 200], quick);
    expect([(await client.get("/")).data, requests.length]).toEqual(["body", 3]);
  });

  test.each([200, 400, 401, 404, 409, 500, 501])("does not repeat after a %i", async (status) => {
    const { client, requests } = await scripted([status], quick);
    expect([(await client.get("/")).status, requests.length]).toEqual([status, 1]);
  });

  test.each([
    ["GET", {}, 3],
    ["HEAD", {}, 3],
    ["PUT", {}, 3],
    ["DELETE", {}, 3],
    ["QUERY", {}, 3],
    ["POST", {}, 1],
    ["PATCH", {}, 1],
    ["POST", { "Idempotency-Key": "a" }, 3],
    ["PATCH", { "idempotency-key": 0 }, 3],
    ["POST", { "Idempotency-Key": undefined }, 1],
    ["POST", { "Idempotency-Key": "" }, 1],
  ])("sends %s with %j %i times", async (method, headers, times) => {
    for (const failure of [503, dropped]) {
      const { client, requests } = await scripted([failure], quick);
      expect([(await client.method(method)("/", { headers })).success, requests.length]).toEqual([false, times]);
    }
  });

  test("a key that the client makes anew for each request does not make a POST repeatable", async () => {
    const headers = () => ({ "Idempotency-Key": crypto.randomUUID() });
    const { client, requests } = await scripted([dropped], { ...quick, headers });
    await client.post("/");
    expect(requests).toHaveLength(1);
  });

  test("a repeat has the same key and the whole body, after an answer that was cut short too", async () => {
    const cut = (req, res) => res.type("json").write("[", () => dropped(req));
    const { client, requests } = await scripted([cut, 200], quick);
    await client.post("/", { headers: { "Idempotency-Key": "k" }, body: new Blob(["bytes"]) });
    expect(requests.map((req) => `${req.get("idempotency-key")} ${req.body}`)).toEqual(["k bytes", "k bytes"]);
  });

  describe("waits", () => {
    afterEach(() => {
      vi.useRealTimers();
      vi.restoreAllMocks();
      vi.unstubAllEnvs();
    });

    /** The gaps between attempts, on a fake clock. */
    async function gaps(options, { headers, random = 0, signal } = {}) {
      vi.useFakeTimers();
      vi.spyOn(Math, "random").mockReturnValue(random);
      const times = [];
      const fetch = async () => times.push(Date.now()) && new Response(null, { status: 503, headers });
      const pending = createClient({ baseUrl: "", fetch, use: [retry(options)] }).get("/", { signal: signal?.() });
      await vi.runAllTimersAsync();
      const { error } = await pending;
      return { waits: times.slice(1).map((time, index) => time - times[index]), error, took: Date.now() - times[0] };
    }

    test("twice as long each time, up to maxDelay, with jitter", async () => {
      expect((await gaps()).waits).toEqual([300, 600]);
      expect((await gaps({}, { random: 1 })).waits).toEqual([150, 300]);
      expect((await gaps({ retries: 4, delay: 100, maxDelay: 500 })).waits).toEqual([100, 200, 400, 500]);
      expect((await gaps({ retries: 0 })).waits).toEqual([]);
    });

    test.each([
      [{ "Retry-After": "2" }, [2300]],
      [{ "Retry-After": "30" }, [30_000]],
      [{ "Retry-After": "31" }, []],
      [{ "Retry-After": "Mon, 01 Jan 2001 00:00:05 GMT", Date: "Mon, 01 Jan 2001 00:00:00 GMT" }, [5300]],
      [{ "Retry-After": "Mon, 01 Jan 2001 00:00:05 GMT" }, [300]],
      [{ "Retry-After": "soon" }, [300]],
    ])("as %j asks", async (headers, waits) => {
      expect((await gaps({ retries: 1 }, { headers })).waits).toEqual(waits);
    });

    test.each(["America/New_York", "Asia/Tokyo"])("as each form of HTTP date asks, in %s", async (zone) => {
      vi.stubEnv("TZ", zone);
      const forms = (second) => [
        `Sun, 06 Nov 1994 08:49:${second} GMT`,
        `Sunday, 06-Nov-94 08:49:${second} GMT`,
        `Sun Nov  6 08:49:${second} 1994`,
      ];
      const pairs = forms(38).flatMap((asked) => forms(37).map((now) => [asked, now]));
      for (const [asked, now] of [...pairs, ["Monday, 01-Jan-52 00:00:01 GMT", "Mon, 01 Jan 2052 00:00:00 GMT"]]) {
        expect((await gaps({ retries: 1 }, { headers: { "Retry-After": asked, Date: now } })).waits, asked).toEqual([
          1300,
        ]);
      }
    });

    test("only until the signal aborts", async () => {
      const signal = () => {
        const controller = new AbortController();
        setTimeout(() => controller.abort(), 10);
        return controller.signal;
      };
      expect(await gaps({}, { signal })).toMatchObject({ waits: [], error: { code: "aborted" }, took: 10 });
    });
  });
});

test("without XMLHttpRequest, uploadProgress reports the start and the end, in bytes", async () => {
  const { client, requests } = await scripted([200]);
  const seen = [];
  await client.post("/", { body: "é", use: [uploadProgress((progress) => seen.push(progress))] });
  expect([requests[0].body, ...seen]).toEqual(['"é"', { loaded: 0, total: 4 }, { loaded: 4, total: 4 }]);
});

describe("timeout", () => {
  const hanging = () => {};
  const halfway = (_req, res) => res.type("json").write("[");

  test.each([hanging, halfway])("ends an attempt whose answer is %s, and closes its connection", async (answer) => {
    const { client, requests } = await scripted([answer]);
    const { error } = await client.get("/", { use: [timeout(500)] });
    expect(error).toEqual({ code: "timeout", status: 0, message: "No answer within 500 ms" });
    await expect.poll(() => requests.every((req) => req.socket.destroyed)).toBe(true);
  });

  test("limits each attempt after retry, and all of them before it, even if fetch ignores its signal", async () => {
    const attempts = async (method, use) => {
      let sent = 0;
      const fetch = () => (++sent < 3 ? new Promise(() => {}) : Promise.resolve(new Response(null, { status: 204 })));
      const { error } = await createClient({ baseUrl: "", fetch, use }).method(method)("/");
      return [sent, error?.code];
    };
    expect(await attempts("GET", [retry({ delay: 1 }), timeout(5)])).toEqual([3, undefined]);
    expect(await attempts("POST", [retry({ delay: 1 }), timeout(5)])).toEqual([1, "timeout"]);
    expect(await attempts("GET", [timeout(5), retry({ delay: 1 })])).toEqual([1, "timeout"]);
  });

  test("leaves the caller's abort an abort", async () => {
    const { client } = await scripted([hanging], { use: [retry(), timeout(Number.POSITIVE_INFINITY)] });
    expect((await client.get("/", { signal: abortedAfter(10) })).error.code).toBe("aborted");
  });

  test("covers only a stream's head, and the caller's signal still ends it", async () => {
    const late = (_req, res) => {
      res.type("text/event-stream").flushHeaders();
      setTimeout(() => res.write("data: 1\n\n"), 1200);
    };
    const { client, requests } = await scripted([late], { use: [timeout(1000)] });
    const controller = new AbortController();
    const { data } = await client.get("/", { signal: controller.signal });
    expect(await drained(data, () => controller.abort())).toEqual({ items: [{ event: "message", data: 1 }] });
    await expect.poll(() => requests[0].socket.destroyed).toBe(true);
  });

  test("leaves no listener on a signal that outlives the call", async () => {
    const listeners = new Set();
    const signal = {
      addEventListener: (_name, listener) => listeners.add(listener),
      removeEventListener: (_name, listener) => listeners.delete(listener),
    };
    const { client } = await scripted([503, (_req, res) => res.type("application/x-ndjson").end("1\n")]);
    const { data } = await client.get("/", { signal, use: [retry({ delay: 1 }), timeout(30_000)] });
    expect([listeners.size, await drained(data), listeners.size]).toEqual([1, { items: [1] }, 0]);
  });

  test.each([0, -1, Number.NaN, undefined])("refuses %s", (ms) => {
    expect(() => timeout(ms)).toThrow("milliseconds above 0");
  });
});
