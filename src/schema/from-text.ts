// How text is read: that of params, query, headers, cookies and forms.
import { andThen } from "../util/awaitable.js";
import { isPlainObject } from "../util/values.js";
import { coerceExactly } from "./coerce.js";
import { restoreDigits } from "./digits.js";
import {
  convertTag,
  FROM_JSON,
  hideInherited,
  isBesideText,
  isDirect,
  oneOf,
  PIPED,
  refuseBinary,
} from "./from-json.js";
import { holding } from "./graph.js";
import { coerces, literalsOf, tagsOf, takes } from "./inspect.js";
import { type Context, type Node, run, standIn } from "./internals.js";
import { jsonOriginOf } from "./marks.js";
import { childrenOf, defOf, isContainer } from "./nodes.js";
import { type Convert, inTurn, type Prepare, type Reading } from "./reading.js";
import { fromText, SCALARS } from "./scalars.js";
import { shapeOfField } from "./shape.js";
import { fitsPatterns, isForText, takesText } from "./text.js";
import { formFields } from "./text-fields.js";
import { isList, isLone, nestsItself, textList } from "./text-lists.js";
import { callsUserCode } from "./user-code.js";

interface TextOptions {
  /** Whether a member of a union takes any text, which then gets all but the plain spellings of the others. */
  readonly isPlain: boolean;
  /** Whether this is the one item of a list that was made of a lone value. */
  readonly isWrapped: boolean;
}

function conversionFor(node: Node, isPlain: boolean): Convert | undefined {
  const def = defOf(node);
  const readerOf = (type: string): Convert | undefined => SCALARS[type] && fromText(type, isPlain);
  // A multipart body may hold JSON, and so numbers.
  if (coerces(node) || def.type === "bigint") return coerceExactly(def.type, isPlain);
  if ("discriminator" in def) {
    const [key, tags] = [String(def.discriminator), tagsOf(node, String(def.discriminator))];
    const withoutBlank: Convert = (value) => {
      if (!isPlainObject(value) || value[key] !== "" || tags.includes("")) return value;
      const { [key]: _, ...others } = value;
      return others;
    };
    return inTurn(withoutBlank, convertTag(key, oneOf(tags, readerOf)));
  }
  switch (def.type) {
    case "literal":
    case "enum":
      return oneOf(literalsOf(node), readerOf);
    case "array":
    case "tuple":
      return textList(node);
    case "object":
      return formFields(def.shape, def.catchall);
    case "record":
      return formFields({}, def.valueType);
    case "nullable":
      return takesText(def.innerType, "null") ? undefined : fromText("null", isPlain);
    default:
      return readerOf(def.type);
  }
}

function isStructured(node: Node): boolean {
  return isContainer(node) || "discriminator" in defOf(node);
}

/** The JSON that some text spells for an object or a list, or `undefined` if it is not meant as that. */
function jsonIn(node: Node): (text: string, context: Context) => unknown {
  if (!isList(node)) return (text, { readJson }) => (text.trimStart().startsWith("{") ? readJson?.(text) : undefined);
  const items = childrenOf(node);
  const takesObjects = items.some((item) => takes(item, "object", "record"));
  return (text, { readJson }) => {
    const first = text.trimStart()[0];
    if (!(first === "[" || (first === "{" && takesObjects))) return undefined;
    const isItem = items.some((item) => fitsPatterns(item, text));
    if (isItem && (first === "{" || shapeOfField(node) === "list")) return undefined;
    // Some tools join a list's objects with commas, and write no brackets.
    const json = readJson?.(first === "[" ? text : `[${text}]`);
    return isItem && typeof json === "symbol" ? undefined : json;
  };
}

/** An object or a list may come as JSON, unless its text is itself a value. */
function orJson(node: Node, asText: Node, prepare: Prepare, isPlain: boolean): Node {
  const parse = jsonIn(node);
  return standIn(asText, (payload, context) => {
    const { value } = payload;
    const isDocument = jsonOriginOf(value) === "document" && (Array.isArray(value) || !isList(node));
    const json = isDocument ? value : typeof value === "string" && !isPlain ? parse(value, context) : undefined;
    if (json === undefined) return run(asText, payload, context);
    return run(prepare(node, FROM_JSON), Object.assign(payload, { value: json }), context);
  });
}

const mayDecide = holding((part) => callsUserCode(part) || defOf(part).type === "pipe");

/** Whether only running a wrapper's schema shows that it refuses a blank, or the text `null`. */
function mayRefuseBlank(node: Node): boolean {
  const def = defOf(node);
  if (def.type !== "optional" && def.type !== "default" && def.type !== "prefault" && def.type !== "nullable")
    return false;
  return isForText(node) && mayDecide(node);
}

/** Where the user's own function refuses such text, it stands for nothing after all. */
function orNothing(node: Node, asText: Node): Node {
  const [nothing, words] = defOf(node).type === "nullable" ? [null, ["", "null"]] : [undefined, [""]];
  return standIn(asText, (payload, context) => {
    if (!words.includes(payload.value as string)) return run(asText, payload, context);
    return andThen(run(asText, { value: payload.value, issues: [] }, context), (done) =>
      done.issues.length > 0
        ? run(asText, Object.assign(payload, { value: nothing }), context)
        : Object.assign(payload, { value: done.value }),
    );
  });
}

function wrappingOnce(given: Node, wrapped: Node): Node {
  return standIn(given, (payload, context) =>
    isLone(payload.value)
      ? run(wrapped, Object.assign(payload, { value: [payload.value] }), context)
      : run(given, payload, context),
  );
}

const TEXT_READINGS = new Map<string, Reading>();

function textReading({ isPlain, isWrapped }: TextOptions): Reading {
  const name = `${isPlain} ${isWrapped}`;
  const reading: Reading = TEXT_READINGS.get(name) ?? {
    isText: true,
    conversionFor: (node) =>
      isStructured(node)
        ? inTurn(refuseBinary(node), restoreDigits(node), conversionFor(node, isPlain), hideInherited(node))
        : conversionFor(node, isPlain),
    within(node, slot) {
      if (slot === "keyType") return FROM_JSON;
      return isDirect(node, slot) ? textReading({ isPlain: isBesideText(node, isPlain), isWrapped }) : PIPED;
    },
    replaces: (node) => isStructured(node) || mayRefuseBlank(node),
    replace(node, prepare, usual) {
      if (!isStructured(node)) return orNothing(node, usual(node));
      const wraps = !isWrapped && isList(node) && nestsItself(node);
      const asText = wraps
        ? wrappingOnce(usual(node), prepare(node, textReading({ isPlain, isWrapped: true })))
        : usual(node);
      return orJson(node, asText, prepare, isPlain);
    },
  };
  TEXT_READINGS.set(name, reading);
  return reading;
}

export const FROM_TEXT: Reading = textReading({ isPlain: false, isWrapped: false });
