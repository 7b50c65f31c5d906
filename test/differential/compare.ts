// Gives generated values to routeform's parsers and to zod's own, and reports where they differ.
import { inspect, isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { jsonParser, outputParser, textParser } from "../../src/schema/parser.js";
import { random } from "./random.js";
import { asText, generate, valueFor } from "./schemas.js";
import { calls } from "./twins.js";

const VALUES_PER_SCHEMA = 12;

async function outcomeOf(parse, isAsync) {
  calls.count = 0;
  try {
    const { success, data, error } = await parse();
    // A union does not wait for an async member once a later one fits.
    if (isAsync) await new Promise(setImmediate);
    // routeform gives each unknown key an issue of its own.
    const places = (error?.issues ?? error ?? []).flatMap(({ code, path, keys }) =>
      (keys ?? [[]]).map((key) => `${code} at ${path.concat(key).join(".")}`),
    );
    return { success, data, issues: places.sort(), calls: calls.count };
  } catch (thrown) {
    return { thrown: String(thrown) };
  }
}

/** Each says when it applies, how to make its value from a sample, and what routeform and zod make of that. */
const ORACLES = {
  json: {
    // A bigint leaves a JSON number to a later member of a union that takes it. `meaning.test.ts` has those cases.
    applies: (has) => !(has.has("union") && has.has("bigint") && has.has("number")),
    ours: jsonParser,
    zods: ({ json }, value) => json.safeParseAsync(value),
    exactly: true,
  },
  text: {
    applies: (has) => !has.has("unsendable") && !has.has("textless"),
    given: (_, sample) => asText(sample),
    ours: textParser,
    zods: ({ text }, value) => text.safeParseAsync(value),
    exactly: true,
  },
  response: {
    applies: (has) => !has.has("transform"),
    given: decoded,
    ours: outputParser,
    zods: ({ out }, value) => out.safeParseAsync(value),
  },
  encode: {
    // zod's encoding has no defaults, runs overwrites before the rest, coerces null, and takes a Date for an open object.
    applies: (has) =>
      !["transform", "substitute", "overwrite", "coerce", "promise"].some((one) => has.has(one)) &&
      !["open", "union", "codec"].every((one) => has.has(one)),
    given: decoded,
    ours: outputParser,
    zods: async ({ real, out }, value) => {
      // It also runs refinements before stripping, and goes by the wire's side for a missing field.
      const [encoded, forwards] = [await z.safeEncodeAsync(real, value), await out.safeParseAsync(value)];
      if (encoded.success !== forwards.success) throw new Error("Incomparable");
      return encoded;
    },
  },
};

/** What a handler might give: what the schema makes of a sample, where it makes anything of it. */
async function decoded({ json }, sample) {
  const parsed = await json.safeParseAsync(sample).catch(() => undefined);
  return parsed?.success ? parsed.data : sample;
}

/** Node 24 tells two equal sets apart if they share one member and have another that equals it. */
function isSame(ours, zods) {
  if (isDeepStrictEqual(ours, zods)) return true;
  const [first, second] = [ours, zods].map((data) => inspect(data, { depth: null }));
  return first === second && first.includes("Set(");
}

function differs(ours, zods, { exactly }) {
  if (ours.thrown) return true;
  if (ours.success !== zods.success || !isSame(ours.data, zods.data)) return true;
  return exactly === true && (!isDeepStrictEqual(ours.issues, zods.issues) || ours.calls > zods.calls);
}

/** Compares at least `count` cases. */
export async function compare(count: number, seed: number) {
  const tally = Object.fromEntries(Object.keys(ORACLES).map((name) => [name, { accepted: 0, refused: 0, skipped: 0 }]));
  const findings = [];
  let [cases, schemas] = [0, 0];
  for (; cases < count && findings.length < 10; schemas++) {
    const r = random(seed + schemas);
    const generated = generate(r);
    for (const [name, oracle] of Object.entries(ORACLES).filter(([, { applies }]) => applies(generated.has))) {
      for (let turn = 0; turn < VALUES_PER_SCHEMA; turn++) {
        const sample = valueFor(generated, r);
        const value = oracle.given ? await oracle.given(generated, sample) : sample;
        const zods = await outcomeOf(() => oracle.zods(generated, value), generated.has.has("async"));
        const ours = await outcomeOf(() => oracle.ours(generated.real)(value), generated.has.has("async"));
        // Where zod throws, as it does when an intersection's sides disagree, routeform still must not.
        const isSkipped = /Unmergable|Incomparable/.test(zods.thrown) && !ours.thrown;
        tally[name][isSkipped ? "skipped" : ours.success ? "accepted" : "refused"]++;
        if (isSkipped) continue;
        cases++;
        if (!differs(ours, zods, oracle)) continue;
        findings.push(
          inspect(
            { seed: seed + schemas, oracle: name, value, ours, zods },
            { depth: 8, breakLength: Number.POSITIVE_INFINITY, compact: true },
          ),
        );
        break;
      }
    }
  }
  return { cases, schemas, tally, findings };
}
