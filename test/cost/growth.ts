// Makes one part of a generated value large, right or wrong, and spells the value for each place in a request.
import { JUNK } from "../differential/leaves.js";
import { random } from "../differential/random.js";
import { asText } from "../differential/schemas.js";
import { MULTIPART, multipart } from "../support/multipart.js";

const SIGNS = [...'aT1 0.,-:@/=%[]"\\\n+é', "😀", "a.", "1,", "a@", "0:", "[a]", "\r\n"];

/** The hook that `sample` calls, for a value of about `size` characters, `items` items or `depth` levels. */
export function growth(seed, { size, items, depth }) {
  const r = random(seed);
  const [kind, sign, wrong, way] = [r.pick(["text", "list", "nest"]), r.pick(SIGNS), r.pick(JUNK), r.below(3)];
  const grown = { used: false, name: `${kind} ${way}${kind === "text" ? ` of ${JSON.stringify(sign)}` : ""}` };
  const makers = {
    text: (usual) =>
      [(run) => run, (run) => `${usual}${run}!`, (run) => `${run}${usual}`][way](sign.repeat(size / sign.length)),
    list(make) {
      const item = way === 1 ? wrong : make();
      const count = Math.min(items, Math.ceil(size / (toJson(item ?? null).length + 10)));
      return [...Array(count).fill(item), ...(way === 2 ? [wrong] : [])];
    },
    nest: (nest, end) =>
      Array(depth)
        .fill(0)
        .reduce(nest, way === 0 ? end() : wrong),
  };
  grown[kind] = (...args) => {
    if (grown.used) return undefined;
    grown.used = true;
    return makers[kind](...args);
  };
  return grown;
}

export const toJson = (value) => JSON.stringify(value, (_, one) => (typeof one === "bigint" ? String(one) : one));

function pairsOf(name, value) {
  if (typeof value === "string" || value instanceof Blob) return [[name, value]];
  return Object.entries(value).flatMap(([key, member]) => pairsOf(`${name}[${key}]`, member));
}

const encoded = (v) => String(new URLSearchParams(pairsOf("v", asText(v))));
const flat = (v) => (Array.isArray(v) ? v.map(flat).join(",") : typeof v === "string" ? v : (toJson(v) ?? ""));
const post = (type, body) => ({ path: "/body", method: "POST", headers: { "content-type": type }, body });
const asPart = ([name, value]) =>
  value instanceof Blob ? [`name="${name}"; filename="f"`, "a"] : [`name="${name}"`, value];

/** `share` is the part of the largest size that the place can carry, and `items` how many fields it may have. */
export const PLACES = {
  json: { share: 1, request: (v) => post("application/json", toJson({ v })) },
  form: { share: 0.3, items: 300, request: (v) => post("application/x-www-form-urlencoded", encoded(v)) },
  multipart: {
    share: 0.5,
    items: 300,
    request: (v) => post(MULTIPART, multipart(pairsOf("v", asText(v)).map(asPart))),
  },
  "JSON part": {
    share: 1,
    request: (v) => post(MULTIPART, multipart([['name="v"', toJson(v) ?? "", "Content-Type: application/json"]])),
  },
  text: { share: 0.5, request: (v) => ({ ...post("text/plain", flat(v)), path: "/text" }) },
  query: { share: 0.004, items: 300, request: (v) => ({ path: `/query?${encoded(v)}` }) },
  params: { share: 0.004, request: (v) => ({ path: `/params/${encodeURIComponent(flat(v).toWellFormed())}` }) },
  headers: { share: 0.012, request: (v) => ({ path: "/headers", headers: { v: flat(v).replace(/[^ -~]/g, "?") } }) },
  cookies: {
    share: 0.004,
    request: (v) => ({ path: "/cookies", headers: { cookie: `v=${encodeURIComponent(flat(v).toWellFormed())}` } }),
  },
};
