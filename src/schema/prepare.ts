// Makes of a user's schema the one that parses under a reading. A part that needs nothing is used as it is. The
// conversions live inside the schema, so a union tries each alternative with its own reading, and user code runs once.
import { bounded, measuringSafely } from "./bound.js";
import { compilableAs, compiled, REFUSED } from "./compiled.js";
import { mergingEncoded } from "./encoded.js";
import { unshared } from "./fallbacks.js";
import { isLarge, isRecursive } from "./graph.js";
import { coerces, takes, takesContainer } from "./inspect.js";
import { type Node, run, standIn } from "./internals.js";
import { intersecting, merger } from "./intersect.js";
import { anything, childrenOf, defOf, isContainer, type Slot, withDef } from "./nodes.js";
import { behind, followedBy, type Reading } from "./reading.js";
import { reference, shared } from "./recursion.js";
import { callsUserCode, collecting, containChecks, isUserCheck } from "./user-code.js";

/** A container's refinements, run after the rest of it, so that the rest can be compiled. */
function checksApart(node: Node, reading: Reading, sharesKeys: boolean): Node | undefined {
  const { type, checks = [], error } = defOf(node);
  const first = type === "intersection" ? 0 : checks.findIndex(isUserCheck);
  if (!checks[first] || !(type === "intersection" || isContainer(node))) return undefined;
  const bare = withDef(node, { checks: checks.slice(0, first) });
  if (type !== "intersection" && !compilableAs(bare, reading)) return undefined;
  const refined = collecting(anything(containChecks(checks.slice(first)), error));
  return followedBy(quickest(bare, reading, sharesKeys), (done, context) => run(refined, done, context));
}

function interpret(node: Node, reading: Reading, sharesKeys: boolean): Node {
  const apart = checksApart(node, reading, sharesKeys);
  if (apart) return apart;
  const def = defOf(node);
  // A part that was compiled runs here only after a refusal. Most of its children are right, and so stay compiled. A
  // list leaves that to its items, or a wrong last item would have the others checked once more.
  const wasRefused = compilableAs(node, reading) !== undefined;
  const child = (one: Node, slot: Slot): Node => {
    const within = reading.within(node, slot, one);
    if (isContainer(node) && isLarge(one)) return postponed(one, within, false);
    const isSide = def.type === "intersection" || (sharesKeys && !isContainer(node));
    return (wasRefused && (!isContainer(node) || takes(one, "array")) ? interpreted : quickest)(one, within, isSide);
  };
  if (def.type === "intersection") {
    const merge = mergingEncoded(merger(def.left, def.right, reading.isText === true));
    return intersecting(node, [child(def.left, "left"), child(def.right, "right")], merge, sharesKeys);
  }

  const convert = reading.conversionFor(node);
  let own = coerces(node) ? withDef(node, { coerce: false }) : unshared(node);
  if (def.checks?.some(isUserCheck)) own = withDef(own, { checks: containChecks(def.checks) });
  let prepared = measuringSafely(bounded(node, own, child, sharesKeys));
  if (convert) prepared = behind(convert, prepared);
  if (isContainer(node) && isRecursive(node)) prepared = shared(prepared);
  return callsUserCode(node) || "defaultValue" in def ? collecting(prepared) : prepared;
}

/** Remembers what `make` made of each schema under each reading. A schema that holds itself gets a reference back. */
function remembered(make: typeof interpret): typeof interpret {
  const caches = [new WeakMap<Reading, WeakMap<Node, Node>>(), new WeakMap<Reading, WeakMap<Node, Node>>()] as const;
  return (node, reading, sharesKeys) => {
    const byReading = caches[sharesKeys ? 1 : 0];
    const made = byReading.get(reading) ?? new WeakMap<Node, Node>();
    byReading.set(reading, made);
    if (!made.has(node)) {
      if (isRecursive(node))
        made.set(
          node,
          reference(() => made.get(node) as Node, true),
        );
      made.set(node, make(node, reading, sharesKeys));
    }
    return made.get(node) as Node;
  };
}

/** `sharesKeys` is for a side of an intersection, whose other side may accept the keys that this one refuses. */
export const interpreted: typeof interpret = remembered((node, reading, sharesKeys) => {
  if (!reading.replace || !reading.replaces?.(node)) return interpret(node, reading, sharesKeys);
  const prepare = (part: Node, as: Reading): Node => quickest(part, as, sharesKeys);
  return reading.replace(node, prepare, (part) => interpret(part, reading, sharesKeys));
});

/** A recursive container is, and these wrappers only pass a value on to one. */
function isSharedAlready(node: Node): boolean {
  const passesOn = ["lazy", "optional", "nullable"].includes(defOf(node).type);
  return isContainer(node) || (passesOn && childrenOf(node).every(isSharedAlready));
}

/** Prepared when a value comes near it, so that a first request pays for what it holds, and not for a whole API. */
const postponed: typeof interpret = remembered((node, reading, sharesKeys) =>
  reference(() => interpreted(node, reading, sharesKeys), isRecursive(node) && !isSharedAlready(node)),
);

/** Compiled where it can be, and where it holds enough to repay that. */
function quickest(node: Node, reading: Reading, sharesKeys: boolean): Node {
  const full = interpreted(node, reading, sharesKeys);
  const compilable = takesContainer(node) ? compilableAs(node, reading) : undefined;
  if (!compilable) return full;
  let quick: ReturnType<typeof compiled> | undefined;
  return standIn(full, (payload, context) => {
    // Most fields of a wide object may never come, and compiling them all would hold up its first request.
    if (payload.value === undefined && !quick) return run(full, payload, context);
    quick ??= compiled(compilable);
    const value = quick(payload.value);
    return value === REFUSED ? run(full, payload, context) : Object.assign(payload, { value });
  });
}
