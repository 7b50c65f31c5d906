// What swagger-client builds from our document, and what our own client sends, reaches the handler unchanged.
import { ok } from "routeform";
import { createClient } from "routeform/client";
import { openapi } from "routeform/openapi";
import SwaggerClient from "swagger-client";
import { expect, test } from "vitest";
import { z } from "zod";
import { random } from "../differential/random.js";
import { serveForTest } from "../support/app.js";

const PLACES = ["params", "query", "headers", "cookies", "form", "multipart"];
const SCHEMAS = 150;

/**
 * swagger-client runs `JSON.parse` on any text that allows it, and changes line breaks in a form, so each text starts
 * with a letter and has none. A header holds plain ASCII, and no client can send a comma within an item of its list.
 * In a cookie, it leaves `%` unescaped.
 */
function textFor(r, place) {
  const signs = place === "headers" ? [..."a1 .;=%&[]{}/+"] : [..."a1 ,.;=%&[]{}/+\"'\\?#é日😀"];
  return `x${r.times(0, 5, () => r.pick(signs)).join("")}x`.replaceAll("%", place === "cookies" ? "" : "%");
}

const SINGLES = [
  [z.string(), textFor],
  [z.string().min(1).max(20), textFor],
  [z.int(), (r) => r.below(2000) - 1000],
  [z.number(), (r) => r.pick([0, -1.5, 1e-7, 1e21, 0.1 + 0.2])],
  [z.boolean(), (r) => r.chance(50)],
  [z.date(), (r) => new Date(r.below(2e9) * 1001)],
  [z.bigint(), (r) => BigInt(r.below(2e9))],
  [z.enum(["a", "b c"]), (r) => r.pick(["a", "b c"])],
  [z.email(), (r) => `a+${r.below(9)}@b.co`],
];

function generate(r, depth, isInner = false) {
  const kind = depth === 0 ? 0 : r.below(5);
  if (kind === 0) return r.pick(SINGLES);
  const [[a, valueOfA], [b, valueOfB]] = [generate(r, depth - 1, true), generate(r, depth - 1, true)];
  // Within a list, its `JSON.parse` would also make 1 of `[1]`.
  if (kind === 1) return [z.array(a), (...args) => r.times(isInner ? 2 : 1, 3, () => valueOfA(...args))];
  if (kind === 2) return [z.tuple([a, b]), (...args) => [valueOfA(...args), valueOfB(...args)]];
  if (kind === 3) return [z.record(z.string(), a), (...args) => ({ [r.pick(["k", "k.1", "k 2"])]: valueOfA(...args) })];
  return [
    z.object({ a, b: b.optional() }),
    (...args) => ({ a: valueOfA(...args), ...(r.chance(60) && { b: valueOfB(...args) }) }),
  ];
}

/** As a generated client's types ask for it. */
const onTheWire = (value) =>
  JSON.parse(JSON.stringify(value, (_, one) => (typeof one === "bigint" ? String(one) : one)));

test.each(PLACES)("in %s", async (place) => {
  const isBody = place === "form" || place === "multipart";
  const location = isBody ? "body" : place;
  const cases = Array.from({ length: SCHEMAS }, (_, seed) => ({
    seed,
    r: random(seed),
    generated: generate(random(seed), seed % 4),
  }));
  let seen: unknown;
  const routes = cases.map(({ seed, generated: [v] }) => ({
    method: "POST",
    path: `/${seed}${place === "params" ? "/:v" : ""}`,
    operationId: `case${seed}`,
    [location]: z.object({ v }),
    ...(isBody && { accepts: [place] }),
    handler(input) {
      seen = input[location].v;
      return ok();
    },
  }));
  const { url } = await serveForTest({ routes });
  const spec = openapi({ routes }, { servers: [{ url }] });
  const client = createClient({ baseUrl: url });

  for (const { seed, r, generated } of cases.flatMap((one) => [one, one, one])) {
    const v = generated[1](r, place);
    const given = isBody ? { requestBody: { v: onTheWire(v) } } : { parameters: { v: onTheWire(v) } };
    const {
      url: target,
      headers,
      ...request
    } = SwaggerClient.buildRequest({ spec, operationId: `case${seed}`, ...given });
    // As swagger-client's own `execute` does, so that `fetch` can add the boundary.
    if (place === "multipart") delete headers["Content-Type"];
    const response = await fetch(target, { ...request, headers });
    expect([await response.text(), seen], `swagger-client, seed ${seed}: ${target}`).toEqual(["", v]);

    // Cookies are the browser's affair.
    if (place === "cookies") continue;
    seen = undefined;
    const { error } = await client.post(routes[seed].path, { [location]: { v }, ...(isBody && { bodyType: place }) });
    expect([error, seen], `our client, seed ${seed}`).toEqual([undefined, v]);
  }
});
