// Sends large values for generated schemas over loopback, and compares their cost with zod's own and with a tenth of it.
import { maxHeaderSize, request as send } from "node:http";
import { z } from "zod";
import { ok, serve } from "../../src/index.js";
import { random } from "../differential/random.js";
import { asText, generate } from "../differential/schemas.js";
import { growth, PLACES, toJson } from "./growth.js";
import { KNOWN } from "./known.js";

/** Ten times the size may cost this many times as much, beyond the meter's fixed allowance. */
const MOST_GROWTH = 20;

function serveEverywhere(schema) {
  const v = z.object({ v: schema });
  const at = (method, path, more) => ({ method, path, handler: () => ok(), ...more });
  const routes = [
    at("POST", "/body", { body: v, accepts: ["json", "form", "multipart"] }),
    at("POST", "/text", { body: schema, accepts: ["text", "multipart"] }),
    at("GET", "/params/:v", { params: v }),
    ...["query", "headers", "cookies"].map((location) => at("GET", `/${location}`, { [location]: v })),
  ];
  return serve({ routes }, { port: 0, host: "127.0.0.1", logger: false, banner: false, shutdown: { signals: false } });
}

function statusOf(url, { path, body, ...options }) {
  return new Promise((resolve, reject) => {
    send(url + path, options, (response) => response.resume().on("end", () => resolve(response.statusCode)))
      .on("error", reject)
      .end(body);
  });
}

const bytesOf = ({ path, headers, body = "" }) =>
  path.length + JSON.stringify(headers ?? "").length + Buffer.byteLength(body);

/** `valueAt` gets the sizes to aim at. Gives a row for the report, with `fault` if the request is out of bounds. */
async function tryOne(meter, url, twin, place, valueAt, size) {
  const { share, items = Number.POSITIVE_INFINITY, request } = PLACES[place];
  const values = [0.1, 1].map((part) =>
    valueAt({ size: size * share * part, items: Math.min(items, size) * part, depth: 60 * part }),
  );
  const requests = values.map(request);
  // Node refuses these itself, and may reset the connection. The margin is for the headers that its client adds.
  if (requests.some((one) => bytesOf({ ...one, body: "" }) > maxHeaderSize - 200)) return undefined;
  const [small, large] = requests.map(bytesOf);
  const status = await statusOf(url, requests[1]);
  const costs = async (runs) => [
    await meter.measure(() => statusOf(url, requests[0]), runs),
    await meter.measure(() => statusOf(url, requests[1]), runs),
  ];
  const allowance = meter.fixed + meter.perByte * large;
  const isSteep = ([less, more]) => more > (MOST_GROWTH / 10) * Math.max(10, large / small) * less + meter.fixed;
  let [less, more] = await costs();
  if (more > allowance || isSteep([less, more])) [less, more] = await costs(5);

  // zod's own cost is measured only where it matters, since on some of these values it has no bound.
  const given = place === "json" ? JSON.parse(toJson(values[1]) ?? "null") : asText(values[1]);
  const zods = more > allowance ? await meter.measure(() => twin.safeParseAsync(given).catch(() => {}), 1) : 0;
  const faults = [
    status >= 500 && `answered ${status}`,
    more > 10 * zods + allowance && `over ten times zod's ${zods} ${meter.unit} and the allowance`,
    isSteep([less, more]) && `a tenth of the size cost ${less} ${meter.unit}`,
  ];
  return {
    place,
    status,
    bytes: large,
    cost: more,
    growth: (more / less) * (10 / Math.max(10, large / small)),
    allowed: more / (10 * zods + allowance),
    fault: faults.filter(Boolean).join("; "),
  };
}

/** Tries the known cases, then `count` generated schemas, with values of up to about `size` bytes. */
export async function fuzzCost(meter, count: number, seed: number, size: number) {
  const rows = [];
  const tryAll = async (name, { real, json = real, text = real }, cases) => {
    const server = await serveEverywhere(real);
    for (const [place, valueAt, how] of cases) {
      const row = await tryOne(meter, server.url, place === "json" ? json : text, place, valueAt, size);
      if (row) rows.push({ name, how, ...row });
    }
    await server.close();
  };
  for (const [name, real, places, valueAt] of KNOWN) {
    await tryAll(
      name,
      { real },
      places.map((place) => [place, valueAt, ""]),
    );
  }
  for (let at = seed; at < seed + count; at++) {
    const generated = generate(random(at));
    if (generated.has.has("unsendable")) continue;
    const cases = Object.keys(PLACES).flatMap((place, index) => {
      // Not every schema has a text, a list or a nest to grow.
      const attempts = [0, 1, 2, 3].map((attempt) => (at * 10 + index) * 4 + attempt);
      const grow = (one, sizes) => {
        const grown = growth(one, sizes);
        return { value: generated.sample(random(one), grown), ...grown };
      };
      const small = { size: 10, items: 1, depth: 1 };
      const chosen = attempts.find((one) => grow(one, small).used);
      return chosen === undefined ? [] : [[place, (sizes) => grow(chosen, sizes).value, grow(chosen, small).name]];
    });
    await tryAll(`seed ${at}`, generated, cases);
  }
  return rows;
}
