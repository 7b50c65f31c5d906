import { expect, test } from "vitest";
import { get, serveForTest } from "../support/app.js";
import { rawRequest } from "../support/socket.js";
import { fuzzRaw } from "./raw.js";
import { GUARDED } from "./requests.js";

test.each(["served", "mounted"])(
  "%s: odd requests cause no crash, warning, 5xx or hang, and pass no guard",
  async (mode) => {
    const { sent, findings, statuses } = await fuzzRaw(mode, 2000, 7);
    expect([sent, findings]).toEqual([2000, []]);
    // The requests have to land on both sides of each guard and parser, or the run would show nothing.
    const reached = (area) => Object.keys(statuses[area]);
    for (const area of GUARDED) {
      const sides = { csrf: ["200", "403"], scopes: ["200", "401", "403"], limit: ["429"] }[area] ?? ["200", "401"];
      expect(reached(area), area).toEqual(expect.arrayContaining(sides));
    }
    expect(reached("body")).toEqual(expect.arrayContaining(["201", "400", "413", "415"]));
    expect(reached("open")).toEqual(expect.arrayContaining(["200", "206", "404", "405", "412", "416", "unparsable"]));
  },
  180_000,
);

test("a target that is no URL gets the usual 404, and one that is reaches its route", async () => {
  const { port } = await serveForTest(get("/a"), { cors: true });
  for (const target of ["http://h:x/a", "http://[b/a", "//u@h/a#", "/\\u@h:x/a#", "*"]) {
    const { status, body, text } = await rawRequest(port, `GET ${target}`);
    expect([status, body.code], target).toEqual([404, "not_found"]);
    expect(text, target).toContain("Access-Control-Allow-Origin");
  }
  for (const target of ["http://h:80/a", "HTTP://u:p@[::1]/a?b", "/a#b"])
    expect((await rawRequest(port, `GET ${target}`)).status, target).toBeLessThan(300);
});
