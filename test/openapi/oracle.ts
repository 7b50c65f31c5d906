// Sends generated values to routes of generated schemas, and asks Ajv what the document makes of the same values.
import { once } from "node:events";
import { inspect } from "node:util";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import express from "express";
import { compile, DefinitionError, ok } from "routeform";
import { openapi } from "routeform/openapi";
import { z } from "zod";
import { childrenOf, nodesOf } from "../../src/schema/nodes.js";
import { random } from "../differential/random.js";
import { generate, valueFor } from "../differential/schemas.js";

const VALUES = 10;
const IN_TEXT = ["params", "query", "headers", "cookies", "form", "multipart"];
const onTheWire = (value) =>
  JSON.parse(JSON.stringify({ value }, (_, v) => (typeof v === "bigint" ? `${v}` : v))).value;
const checksOf = ({ _zod: { def } }) => [def, ...(def.checks ?? []).map((check) => check._zod.def)];

/** Why a route may refuse what its document allows. */
function isBeyondJsonSchema(node) {
  const { type, coerce, checks, inclusive, discriminator } = node._zod.def;
  const isCode = ({ check, pattern, format }) =>
    ["custom", "overwrite", "property", "properties"].includes(check) ||
    (check === "string_format" && (!pattern || ["credit_card", "iban"].includes(format)));
  return (
    type === "pipe" ||
    checksOf(node).some(isCode) ||
    // The range of these is given in words.
    (["date", "bigint"].includes(type) && (checks?.length || "format" in node._zod.def)) ||
    // Both members of an `xor` may read another spelling, and the sides of an intersection may read one differently.
    coerce ||
    (inclusive === false && !discriminator && nodesOf(node).some(hasOtherSpellings))
  );
}

function hasOtherSpellings({ _zod: { def } }) {
  return def.coerce || ["date", "bigint", "catch"].includes(def.type);
}

/**
 * The document gives one spelling of a date, a bigint and a coerced value, and the route takes others too. Those parts
 * are marked, so that a second validator can let them be. Ajv's `uri` also refuses the spaces that zod trims off a URL.
 */
function validators(document) {
  const lenient = (_, json) =>
    json?.["x-respelled"] ? { anyOf: [{ ...json, "x-respelled": false }, RESPELLED] } : json;
  return [document, JSON.parse(JSON.stringify(document, lenient))].map((one, isLenient) => {
    const ajv = addFormats(new Ajv2020({ strict: false, logger: false, validateSchema: false, meta: false }));
    if (isLenient) ajv.addFormat("uri", (text) => URL.canParse(text));
    ajv.addSchema(one, "document");
    return (...path) => ajv.getSchema(`document#/${path.map((key) => `${key}`.replaceAll("/", "~1")).join("/")}`);
  });
}
const RESPELLED = { type: ["string", "number", "boolean"] };

/** Gives some parts an id, and some a description and an example. Returns the words that the document has to hold. */
function mark(schema, r) {
  const written = new Map();
  for (const [at, node] of nodesOf(schema).entries()) {
    const { coerce, type, innerType } = node._zod.def;
    // A wrapper's description would replace that of what it wraps.
    const isOwn = !innerType && !["lazy", "pipe", "never"].includes(type);
    const words = { description: `Words ${at}.`, examples: [`Example ${at}.`] };
    const meta = {
      ...((coerce || type === "date" || type === "bigint") && { "x-respelled": true }),
      ...(type !== "string" && r.chance(15) && { id: `Part${at}` }),
      ...(isOwn && r.chance(15) && words),
    };
    z.globalRegistry.add(node, meta);
    if (meta.examples) written.set(node, [words.description, ...words.examples]);
  }
  // What a pipe makes of a value is not on the wire.
  const shown = new Set([schema]);
  for (const node of shown) {
    const def = node._zod.def;
    const parts = def.type === "pipe" ? [def.in._zod.def.type === "transform" ? def.out : def.in] : childrenOf(node);
    // Users cannot reach the parts of `z.json()`, nor those that a refined `z.lazy` builds for itself.
    const isBuilt = def.options?.length === 6 || (def.type === "lazy" && node._zod.parent);
    for (const part of isBuilt ? [] : parts) shown.add(part);
  }
  return [...shown].flatMap((node) => (node._zod.def.type === "transform" ? [] : (written.get(node) ?? [])));
}

/** Blanks, `null` and empty containers have no spelling of their own in OpenAPI's styles, nor has a comma in a list. */
function isSpellable(value) {
  if (typeof value !== "object") return !/^$|^ | $|[,\n]|[^ -~]/.test(`${value}`);
  return value !== null && Object.keys(value).length > 0 && Object.values(value).every(isSpellable);
}

/** Spells a value as the document says to. */
function requestFor(place, value, { content, contentType, style }) {
  // The parameter's description says so of text.
  const isJson = (content || contentType) && typeof value !== "string";
  const pairs =
    value === undefined
      ? []
      : isJson
        ? [["v", JSON.stringify(value)]]
        : style === "deepObject" && typeof value === "object"
          ? Object.entries(value).map(([key, one]) => [`v[${key}]`, `${one}`])
          : [value].flat().map((one) => ["v", `${one}`]);
  const text = pairs.map(([, one]) => one).join();
  const form = new FormData();
  for (const [key, one] of [["other", "a"], ...pairs]) form.append(key, one);
  return {
    params: () => [`/${pairs.map(([, one]) => encodeURIComponent(one))}`, {}],
    query: () => [`?${new URLSearchParams(pairs)}`, {}],
    headers: () => ["", { headers: pairs.length > 0 ? { v: text } : {} }],
    cookies: () => ["", { headers: pairs.length > 0 ? { cookie: `v=${encodeURIComponent(text)}` } : {} }],
    form: () => ["", { body: new URLSearchParams([...form]) }],
    multipart: () => ["", { body: form }],
  }[place]();
}

function routesFor({ real, has }, place, answer) {
  const holder = z.object({ v: real });
  const handler = () => ok();
  const input = ["form", "multipart"].includes(place) ? { body: holder, accepts: [place] } : { [place]: holder };
  return [
    { method: "POST", path: "/json", body: holder, accepts: ["json"], handler },
    { method: "POST", path: place === "params" ? "/text/:v" : "/text", ...input, handler },
    ...(has.has("transform") ? [] : [{ method: "GET", path: "/out", response: holder, handler: () => ok(answer()) }]),
  ];
}

/** Tries `count` schemas. Gives what was compared, and where the document and a route disagree. */
export async function consult(count: number, firstSeed: number) {
  let mounted: express.RequestHandler;
  const server = express()
    .use((...args) => mounted(...args))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const tally = { taken: 0, respelled: 0, refused: 0, beyond: 0, answers: 0, inText: 0, words: 0, notStarted: 0 };
  const findings = [];

  async function trySeed(seed) {
    const r = random(seed);
    const generated = generate(r);
    if (generated.has.has("unsendable") || generated.has.has("file")) return;
    const place = IN_TEXT[seed % IN_TEXT.length];
    let data: unknown;
    const words = mark(generated.real, r);
    const tree = { routes: routesFor(generated, place, () => data) };
    try {
      mounted = compile(tree, { logger: false });
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      return void tally.notStarted++;
    }
    const document = openapi(tree, { logger: false });
    const [exact, lenient] = validators(document);
    const nodes = nodesOf(generated.real);
    const isBeyond = nodes.some(isBeyondJsonSchema);
    const found = (what, value, schema) =>
      findings.push(
        `seed ${seed}: ${what}: ${inspect(value, { depth: 9, breakLength: 999 })}\n${JSON.stringify([schema, document.components.schemas], (key, v) => (/Error$/.test(key) ? undefined : v))}`,
      );
    const takes = async (path, init) => {
      const response = await fetch(url + path, { method: "POST", ...init });
      const text = await response.text();
      // No keyword can say that the two sides of an intersection have to make the same of a value.
      return response.ok || (response.status === 400 && !text.includes("two sides") ? false : undefined);
    };

    const json = ["paths", "/json", "post", "requestBody", "content", "application/json", "schema"];
    const out = ["paths", "/out", "get", "responses", 200, "content", "application/json", "schema"];
    const textPath = place === "params" ? "/text/{v}" : "/text";
    const { parameters: [parameter] = [], requestBody } = document.paths[textPath].post;
    const [type, media] = Object.entries(requestBody?.content ?? {})[0] ?? [];
    const within = parameter ? ["parameters", 0] : ["requestBody", "content", type];
    const text = [
      "paths",
      textPath,
      "post",
      ...within,
      ...(parameter?.content ? ["content", "application/json"] : []),
      "schema",
    ];
    const at = (path) => path.reduce((part, key) => part[key], document);
    const fitsText = (check, v) =>
      parameter ? (v === undefined ? !parameter.required : check(...text)(v)) : check(...text)({ v });

    const lost = words.filter((one) => !JSON.stringify(document).includes(one));
    if (lost.length > 0) return found("lost", lost, at(json));
    tally.words += words.length;

    for (let turn = 0; turn < VALUES; turn++) {
      const sample = turn === 0 ? undefined : valueFor(generated, r);
      const value = onTheWire({ v: sample });
      const isTaken = await takes("/json", {
        body: JSON.stringify(value),
        headers: { "content-type": "application/json" },
      });
      const isAllowed = exact(...json)(value);
      if (isTaken && !isAllowed && !lenient(...json)(value)) return found("taken, but not allowed", value, at(json));
      if (isTaken === false && isAllowed && !isBeyond) return found("allowed, but refused", value, at(json));
      if (isTaken !== undefined)
        tally[isTaken ? (isAllowed ? "taken" : "respelled") : isAllowed ? "beyond" : "refused"]++;

      const spelling = parameter ?? media.encoding?.v ?? {};
      const isFlat =
        spelling.content ||
        spelling.contentType ||
        spelling.style === "deepObject" ||
        !(typeof value.v === "object" && !Array.isArray(value.v));
      if (value.v === undefined ? place !== "params" : isSpellable(value.v) && isFlat) {
        const [rest, init] = requestFor(place, value.v, spelling);
        const isRead = await takes(`/text${rest}`, init);
        tally.inText++;
        // Text has no types, so only a value that the route also takes as JSON is known to have been meant.
        if (isRead && (isTaken || value.v === undefined) && !fitsText(lenient, value.v) && !fitsText(exact, value.v))
          return found(`taken in ${place}, but not allowed`, value, at(text));
        // For the same reason, two members of an `xor` may both read it.
        const isAmbiguous = nodes.some(({ _zod: { def } }) => def.inclusive === false && !def.discriminator);
        if (isRead === false && isTaken && !isBeyond && !isAmbiguous && fitsText(exact, value.v))
          return found(`allowed in ${place}, but refused`, value, at(["paths", textPath, "post", ...within]));
      }

      // zod itself puts the rest of a tuple in the wrong places if it has to wait for it.
      const isMisplaced = generated.has.has("async") && nodes.some(({ _zod }) => _zod.def.rest);
      if (!document.paths["/out"] || isMisplaced) continue;
      const parsed = await generated.json.safeParseAsync(sample).catch(() => undefined);
      data = { v: parsed?.success && r.chance(70) ? parsed.data : sample };
      if (data.v === undefined && r.chance(50)) data = {};
      const response = await fetch(`${url}/out`);
      const answer = await response.json();
      if (!response.ok) continue;
      tally.answers++;
      if (!exact(...out)(answer)) return found("answered, but not allowed", { data, answer }, at(out));
    }
  }

  try {
    for (let seed = firstSeed; seed < firstSeed + count && findings.length < 25; seed++) await trySeed(seed);
  } finally {
    server.closeAllConnections();
    server.close();
  }
  return { tally, findings };
}
