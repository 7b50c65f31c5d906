// How values are read on their way out. Every part runs forwards, as in zod's parse, and only a codec runs backwards.
// zod's own encoding skips defaults and `.catch()` and runs encoders twice, so a codec would change its siblings.
import * as core from "zod/v4/core";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { isObject } from "../util/values.js";
import { coerceAsZod } from "./coerce.js";
import { decodedOf, Encoded, sentOf, split, wasChanged } from "./encoded.js";
import { unshared } from "./fallbacks.js";
import { hideInherited, PIPED } from "./from-json.js";
import { changesType, coerces, typesIn } from "./inspect.js";
import { type Context, encoderOf, type Node, opaqueStandIn, type Payload, run, standIn } from "./internals.js";
import { anything, defOf, isContainer, mapChildren, type Slot, withDef } from "./nodes.js";
import { type Convert, followedBy, inTurn, type Prepare, type Reading } from "./reading.js";
import { collecting, containChecks } from "./user-code.js";

/** What `JSON.stringify` would see of an object. Nothing is left that it could call after the check. */
const asJson: Convert = (value) => {
  if (!isObject(value) || typeof value.toJSON !== "function") return value;
  const shown: unknown = value.toJSON("");
  if (!isObject(shown) || typeof shown.toJSON !== "function") return shown;
  const { toJSON: _, ...fields } = shown;
  return fields;
};

/** Whether a schema sends keys that it does not name, which an object's `toJSON` may be there to hide. */
function isOpen(node: Node): boolean {
  const def = defOf(node);
  return def.type === "record" || (def.type === "object" && !!def.catchall && defOf(def.catchall).type !== "never");
}

function holdsCodec(node: Node): boolean {
  return typesIn(node).has("codec");
}

const failed = ({ issues }: Payload): boolean => issues.length > 0;

/** A codec, or a pipe with one in it, from its second half to its first. */
function backwards(node: Node, second: Node, first: Node): Node {
  const encode = encoderOf(node) ?? ((value: unknown) => value);
  return followedBy(second, (checked, context) => {
    const decoded = decodedOf(checked.value);
    const stop = (): Payload => Object.assign(checked, { value: decoded, aborted: true });
    if (failed(checked)) return stop();
    checked.value = sentOf(checked.value);
    return andThen(encode(checked.value, checked), (value) => {
      if (failed(checked)) return stop();
      return andThen(run(first, { value, issues: [] }, context), (done) => {
        const sent = sentOf(done.value);
        if (failed(done)) return Object.assign(done, { value: decoded, aborted: true });
        return Object.assign(done, { value: Object.is(decoded, sent) ? sent : new Encoded(decoded, sent) });
      });
    });
  });
}

/** A part's own checks see the decoded value. If they change it, it is encoded again. */
function refining(node: Node, prepare: Prepare): Node {
  const { checks = [], error } = defOf(node);
  const bare = withDef(node, { checks: [] });
  const refined = collecting(anything(containChecks(checks), error));
  const overwrites = checks.some((check) => check._zod.def.check === "overwrite");
  return followedBy(prepare(bare, OUTGOING), (done, context) => {
    const both = done.value;
    done.value = decodedOf(both);
    return andThen(run(refined, done, context), (checked) => {
      const isSame = !overwrites && Object.is(checked.value, decodedOf(both)) && !wasChanged(both);
      if (!isSame && !failed(checked)) return run(prepare(bare, TRUSTED), checked, context);
      return isSame ? Object.assign(checked, { value: both }) : checked;
    });
  });
}

/** A default or a catch gives its value decoded, and zod does not check it. */
function substituting(node: Node, inner: Node, prepare: Prepare, reading: Reading): Node {
  const encode = (done: Payload, context: Context): Awaitable<Payload> =>
    done.value instanceof Encoded || done.value === undefined || failed(done)
      ? done
      : run(prepare(inner, TRUSTED), done, context);
  const given = followedBy(prepare(inner, reading), (done) => {
    if (done.value !== undefined && !(done.value instanceof Encoded)) done.value = new Encoded(done.value, done.value);
    return done;
  });
  const filled = collecting(mapChildren(unshared(node), () => given));
  if (defOf(node).type !== "prefault") return followedBy(filled, encode);
  // A prefault is written as it would arrive.
  return standIn(filled, (payload, context) =>
    payload.value === undefined
      ? andThen(run(prepare(node, PIPED), payload, context), (done) => encode(done, context))
      : run(filled, payload, context),
  );
}

function encoding(node: Node, prepare: Prepare, usual: (node: Node) => Node, reading: Reading): Node {
  const def = defOf(node);
  if (def.type === "pipe") return collecting(backwards(node, prepare(def.out, reading), prepare(def.in, OUTGOING)));
  if (def.type === "default" || def.type === "prefault" || def.type === "catch") {
    return substituting(node, def.innerType, prepare, reading);
  }
  if (!isContainer(node)) return usual(node);
  return followedBy(usual(node), (done, _, given) =>
    done.value === given ? done : Object.assign(done, { value: split(done.value as object) }),
  );
}

/** A handler has the value that such a part gives, so that is taken as well as what the part itself takes. */
function eitherEnd(node: Node, prepare: Prepare, usual: (node: Node) => Node): Node {
  const def = defOf(node);
  const whole = usual(node);
  const end = prepare(def.type === "pipe" ? def.out : new core.$ZodBoolean({ type: "boolean" }), OUTGOING);
  return standIn(whole, (payload, context) =>
    andThen(run(whole, { value: payload.value, issues: [] }, context), (done) =>
      failed(done) ? run(end, payload, context) : Object.assign(payload, { value: done.value }),
    ),
  );
}

function conversionFor(node: Node): Convert | undefined {
  return coerces(node) ? coerceAsZod(defOf(node).type) : inTurn(isOpen(node) ? asJson : undefined, hideInherited(node));
}

function hasCodecKeys(node: Node, slot: Slot, child: Node): boolean {
  return slot === "keyType" && defOf(node).type === "record" && holdsCodec(child);
}

const OUTGOING: Reading = {
  conversionFor,
  within: (node, slot, child) => (hasCodecKeys(node, slot, child) ? keysOf(OUTGOING) : OUTGOING),
  replaces: (node) => holdsCodec(node) || changesType(node),
  replace(node, prepare, usual) {
    if (defOf(node).checks?.length) return refining(node, prepare);
    return holdsCodec(node) ? encoding(node, prepare, usual, OUTGOING) : eitherEnd(node, prepare, usual);
  },
};

/** For a value that the schema itself has supplied. It is checked only as far as it takes to find its codecs. */
const TRUSTED: Reading = {
  conversionFor: () => undefined,
  within: (node, slot, child) => (hasCodecKeys(node, slot, child) ? keysOf(TRUSTED) : TRUSTED),
  replaces: () => true,
  replace(node, prepare, usual) {
    const { type, checks } = defOf(node);
    if (!holdsCodec(node)) return opaqueStandIn(node, (payload) => payload);
    if (checks?.length) return prepare(withDef(node, { checks: [] }), TRUSTED);
    return type === "union" || type === "intersection"
      ? prepare(node, OUTGOING)
      : encoding(node, prepare, usual, TRUSTED);
  },
};

/** A record's key cannot be a pair of values, so it is the one to send. */
function keysOf(reading: Reading): Reading {
  const replace: Reading["replace"] = (node, prepare) =>
    followedBy(prepare(node, reading), (done) => Object.assign(done, { value: sentOf(done.value) }));
  return { ...reading, replaces: () => true, replace };
}

const WITHOUT_CODECS: Reading = { conversionFor, within: () => WITHOUT_CODECS };

export function outgoingReading(root: Node): Reading {
  return ["codec", "pipe", "success"].some((type) => typesIn(root).has(type)) ? OUTGOING : WITHOUT_CODECS;
}
