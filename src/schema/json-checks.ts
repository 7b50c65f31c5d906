// A schema's checks as keywords of JSON Schema, or in words where a keyword would be untrue.
import * as core from "zod/v4/core";
import type { Bag } from "../util/values.js";
import type { Node } from "./internals.js";
import { RANGES } from "./json-internals.js";
import { patternOf } from "./json-pattern.js";
import { checksOf, defOf } from "./nodes.js";

export type JsonSchema = Bag & {
  /** The end of `description` that is ours. It outlasts a wrapper's own description. */
  readonly [NOTES]?: string;
};
const NOTES: unique symbol = Symbol("notes");

/** `input` is what a client may send, and `output` what it gets. */
export type Side = "input" | "output";

type Rule = readonly [keyword: string, value: unknown];

/** The keywords of `fields` win. A description is followed by the notes so far, and then by `note`. */
export function annotated(json: JsonSchema, fields: Bag = {}, note = ""): JsonSchema {
  const join = (...parts: unknown[]): string => parts.filter(Boolean).join("\n\n");
  const notes = join(json[NOTES], note);
  if (notes === "") return { ...json, ...fields };
  const description = "description" in fields ? join(fields.description, notes) : join(json.description, note);
  return { ...json, ...fields, description, [NOTES]: notes };
}

const FORMATS: Bag<string> = { guid: "uuid", url: "uri", datetime: "date-time", json_string: "json-string" };

/** zod parses these by a function, and its own pattern for them takes too much or too little. */
const PATTERNS: Bag<RegExp | null> = {
  base64: core.regexes.base64,
  base64url: core.regexes.base64url,
  ipv6: null,
  cidrv6: null,
};

function formatRules({ format: name, pattern: own, local, precision, protocol, hostname }: Bag): Rule[] {
  const format = String(name);
  const pattern = (Object.hasOwn(PATTERNS, format) ? PATTERNS[format] : own) as RegExp | undefined;
  // These take texts that the format of their name forbids.
  const isLax = format === "time" || local || precision === -1 || (format === "email" && pattern?.unicode);
  return [
    [
      "format",
      isLax || /^(regex|includes|starts_with|ends_with)$/.test(format) ? undefined : (FORMATS[format] ?? format),
    ],
    // Swagger UI cannot draw `base64url`.
    ["contentEncoding", format === "base64" ? format : undefined],
    // `includes` looks past line breaks.
    ["pattern", format === "includes" && pattern ? new RegExp(pattern, "s") : (pattern ?? undefined)],
    ["protocol", protocol],
    ["hostname", hostname],
  ];
}

function rulesOf(check: Bag, unit: string): Rule[] {
  const [min, max] = [`min${unit}`, `max${unit}`];
  const [lowest, highest] = RANGES[String(check.format)] ?? [];
  const size = check.length ?? check.size;
  // biome-ignore format: a table
  switch (check.check) {
    case "greater_than": return [[check.inclusive ? "minimum" : "exclusiveMinimum", check.value]];
    case "less_than": return [[check.inclusive ? "maximum" : "exclusiveMaximum", check.value]];
    case "multiple_of": return [["multipleOf", Number(check.value) < 0 ? -(check.value as number) : check.value || undefined]];
    case "min_length": case "min_size": return [[min, check.minimum]];
    case "max_length": case "max_size": return [[max, check.maximum]];
    case "length_equals": case "size_equals": return [[min, size], [max, size]];
    case "number_format": case "bigint_format": return [["minimum", lowest], ["maximum", highest]];
    case "string_format": return formatRules(check);
    default: return [];
  }
}

/** Whether a rule that holds on one side of an overwrite, such as `.trim()`, holds on the wire's side too. */
function outlasts({ tx }: Bag, keyword: string, side: Side, { format, pattern }: Bag): boolean {
  const method = /^\(?(\w+)\)? ?=> ?\1\.(trim|toLowerCase|toUpperCase)\(\)$/.exec(String(tx))?.[2];
  if (method === undefined) return false;
  if (keyword.endsWith("Length")) return method !== "trim" || keyword.startsWith(side === "input" ? "min" : "max");
  const takesCapitals = pattern === undefined || /A-[FZ]/.test(String(pattern));
  const isKept = side === "output" ? method !== "toUpperCase" : method === "toLowerCase" && takesCapitals;
  return isKept && /^(email|[gu]uid|url|hostname|hex)$/.test(String(format));
}

// biome-ignore format: a table
const WORDS: Bag<string> = {
  minimum: "at least", exclusiveMinimum: "above", maximum: "at most", exclusiveMaximum: "below", multipleOf: "a multiple of",
  minLength: "of length at least", maxLength: "of length at most", minItems: "of length at least", maxItems: "of length at most",
  format: "in the format", pattern: "matched by", protocol: "of a protocol matched by", hostname: "on a host matched by",
};

function inWords(start: string, rules: readonly Rule[], isDate: boolean): string {
  const parts = rules.flatMap(([keyword, value], at) => {
    // A format's name says more than its pattern.
    if (!(keyword in WORDS) || (keyword === "pattern" && rules[at - 1]?.[0] === "format")) return [];
    const shown = isDate ? new Date(value as number).toISOString() : value instanceof RegExp ? `\`${value}\`` : value;
    return `${WORDS[keyword]} ${shown}`;
  });
  return parts.length > 0 ? `${start} ${parts.join(", ")}.` : "";
}

/** `json` with the checks of `node`. With `isConverted`, they apply to what a pipe has made of the value. */
export function withChecks(json: JsonSchema, node: Node, side: Side, isConverted = false): JsonSchema {
  const { type } = defOf(node);
  if (!/^(string|number|bigint|date|array|tuple|file)$/.test(type)) return json;
  const checks = checksOf(node);
  const [stated, worded, converted] = [{ ...json } as Bag, [] as Rule[], [] as Rule[]];
  for (const [at, check] of checks.entries()) {
    const between = side === "input" ? checks.slice(0, at) : checks.slice(at);
    const overwrites = between.filter((one) => one.check === "overwrite");
    for (const rule of rulesOf(check, type === "array" || type === "tuple" ? "Items" : "Length")) {
      if (rule[1] === undefined || Math.abs(Number(rule[1])) === Number.POSITIVE_INFINITY) continue;
      const [keyword, value] = rule[0] === "pattern" ? [rule[0], patternOf(rule[1] as RegExp)] : rule;
      if (isConverted || !overwrites.every((one) => outlasts(one, keyword, side, check))) converted.push(rule);
      else if (value === undefined || value instanceof RegExp || type === "bigint" || type === "date")
        worded.push(rule);
      else state(stated, keyword, value);
      if (!converted.includes(rule) && type === "number" && /int/.test(`${check.format}`)) stated.type = "integer";
    }
  }
  if (stated.type === "integer" && !isConverted) {
    const [lowest, highest] = [stated.minimum ?? stated.exclusiveMinimum, stated.maximum ?? stated.exclusiveMaximum];
    // Generators take an integer without a format for one of 32 bits.
    if (Number(lowest) < -(2 ** 31) || Number(highest) >= 2 ** 31) stated.format = "int64";
    else if (checks.some(({ format }) => format === "int32")) stated.format = "int32";
  }
  const when =
    side === "input" || isConverted ? "Once trimmed or converted, it has to be" : "Before it was converted, it was";
  const notes = [inWords("It has to be", worded, type === "date"), inWords(when, converted, type === "date")];
  return annotated(stated, {}, notes.filter(Boolean).join(" "));
}

/** Adds a keyword that may be there already. Of two limits, the tighter stays. */
function state(json: Bag, keyword: string, value: unknown): void {
  const [earlier, isLower] = [json[keyword], /^(min|exclusiveMin)/.test(keyword)];
  if (earlier === undefined) json[keyword] = value;
  else if (/^(min|max|exclusive)/.test(keyword))
    json[keyword] = Math[isLower ? "max" : "min"](Number(earlier), Number(value));
  else if (earlier !== value && (keyword === "pattern" || keyword === "multipleOf"))
    json.allOf = [...((json.allOf ?? []) as Bag[]), { [keyword]: value }];
  const [closed, open] = isLower ? ["minimum", "exclusiveMinimum"] : ["maximum", "exclusiveMaximum"];
  const gap = (Number(json[open]) - Number(json[closed])) * (isLower ? 1 : -1);
  if (!Number.isNaN(gap)) delete json[gap >= 0 ? closed : open];
}
