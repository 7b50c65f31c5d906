// What the usual encoders make of a query is read right, or refused with the field's name.
import axios from "axios";
import qs from "qs";
import { ok } from "routeform";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, serveForTest } from "../support/app.js";

const Item = z.object({ id: z.int(), tag: z.string() });
const items = [1, 2].map((id) => ({ id, tag: `t${id}` }));

const VALUES = {
  numbers: [z.array(z.number()), [1, 2.5]],
  "one number": [z.array(z.number()), [1]],
  words: [z.array(z.enum(["a", "b"])), ["a", "b"]],
  texts: [z.array(z.string()), ["a b", "c"]],
  object: [z.object({ a: z.object({ ns: z.array(z.int()), on: z.boolean() }) }), { a: { ns: [1, 2], on: false } }],
  objects: [z.array(Item), items],
  null: [z.int().nullable(), null],
  date: [z.date(), new Date("2024-01-31T09:30:00Z")],
  dates: [z.array(z.date()), [new Date(0), new Date(1000)]],
};

const withQs = (options) => (v) => qs.stringify({ v }, options);
const withAxios = (indexes) => (v) => axios.getUri({ url: "", params: { v }, paramsSerializer: { indexes } }).slice(1);

/** Each with the values that it is refused for. */
const ENCODERS = {
  "qs, indices": [withQs({ arrayFormat: "indices" })],
  "qs, brackets": [withQs({ arrayFormat: "brackets" })],
  "qs, repeat": [withQs({ arrayFormat: "repeat" }), "objects"],
  "qs, comma": [withQs({ arrayFormat: "comma" }), "objects"],
  "qs, dots": [withQs({ allowDots: true })],
  "qs, strict null": [withQs({ strictNullHandling: true })],
  // axios leaves a null out.
  axios: [withAxios(false), "null"],
  "axios, indexes": [withAxios(true), "null"],
  "axios, repeat": [withAxios(null), "null"],
  URLSearchParams: [(v) => String(new URLSearchParams({ v })), "object", "objects"],
};

test.each(Object.entries(ENCODERS))("%s", async (encoder, [encode, ...refused]) => {
  for (const [name, [v, value]] of Object.entries(VALUES)) {
    let seen: unknown;
    const handler = ({ query }) => {
      seen = query.v;
      return ok();
    };
    const response = await fetch(
      `${(await serveForTest(get("/", { query: z.object({ v }), handler }))).url}/?${encode(value)}`,
    );
    const outcome = response.ok ? seen : (await response.json()).issues.map(({ path }) => path[0])[0];
    // Texts that were joined with commas are the very bytes of one text with a comma in it.
    const isJoined = name === "texts" && ["qs, comma", "URLSearchParams"].includes(encoder);
    expect(outcome, `${name}: ${encode(value)}`).toEqual(
      refused.includes(name) ? "v" : isJoined ? [value.join()] : value,
    );
  }
});
