// Tries each assumption of `internals.ts` on the zod that is installed.
import { z } from "zod";
import {
  type Context,
  encoderOf,
  isInstanceTest,
  isZodsOverwrite,
  mayBeLeftOut,
  type Node,
  type Payload,
  run,
  standIn,
  targetOf,
  whenMissing,
  wrapCheck,
} from "./internals.js";
import { anything, defOf, mapChildren } from "./nodes.js";

/** The releases that the tests have run on. */
export const TESTED_ZOD = "4.6.0 to 4.6.7";

function parse(node: Node, value: unknown): Payload {
  const context: Context = { async: true, error: () => undefined, thrown: [] };
  return run(node, { value, issues: [] }, context) as Payload;
}

const giving = (node: Node, value: unknown): Node => standIn(node, (payload) => Object.assign(payload, { value }));
const refusing = (more: object): Node =>
  standIn(anything(), (payload) => {
    payload.issues.push({ code: "custom", input: undefined, ...more });
    return payload;
  });

/** Each gives what it found, and what is expected. */
const ASSUMPTIONS: Readonly<Record<string, () => [found: unknown, expected: unknown]>> = {
  "a container runs each child, and asks a stand-in what it would ask the child": () => {
    const [text, missing] = [z.string(), z.string().optional()];
    const object = mapChildren(z.object({ text, missing }), (child) => giving(child, "ran"));
    return [parse(object, { text: 1 }).value, { text: "ran" }];
  },
  "a collection gathers its items' issues as it goes, and a final one stops its checks": () => {
    const seen: number[] = [];
    const payload: Payload = { value: [1, 2], issues: [] };
    const item = standIn(anything(), (own, context) => {
      seen.push(payload.issues.length);
      return run(refusing({ continue: false }), own, context);
    });
    const list = mapChildren(
      z.array(z.any()).refine(() => seen.push(-1)),
      () => item,
    );
    run(list, payload, { async: true, error: () => undefined, thrown: [] });
    return [
      [seen, payload.issues.map(({ path }) => path)],
      [
        [0, 1],
        [[0], [1]],
      ],
    ];
  },
  "an issue that may continue, and no aborted payload, lets later checks run": () => {
    const checked = anything([z.overwrite(() => "ran")]);
    const context: Context = { async: true, error: () => undefined, thrown: [] };
    const after = (more: object, aborted = false): unknown =>
      (run(checked, { ...parse(refusing(more), "not"), aborted }, context) as Payload).value;
    return [
      [after({ continue: true }), after({}), after({ continue: true }, true)],
      ["ran", "not", "not"],
    ];
  },
  "a check can be wrapped": () => {
    const check = wrapCheck(
      z.overwrite(() => "inner"),
      (payload, inner) => {
        inner();
        payload.value = `${payload.value}, outer`;
      },
    );
    return [parse(anything([check]), "").value, "inner, outer"];
  },
  "a parse waits only for a promise": () => {
    const waits = (result: unknown): boolean =>
      parse(
        z.any().refine(() => result),
        1,
      ) instanceof Promise;
    return [
      [waits(true), waits(Promise.resolve(true))],
      [false, true],
    ];
  },
  "a field says whether it may be missing": () => {
    const fields = [z.any(), z.any().optional(), z.any().default(1)];
    return [
      [fields.map(whenMissing), fields.map(mayBeLeftOut)],
      [
        ["required", "optional", "defaulted"],
        [false, true, false],
      ],
    ];
  },
  "a lazy schema and a codec show what they hold": () => {
    const [target, encode] = [z.any(), (): number => 1];
    const codec = z.codec(target, target, { decode: () => 0, encode });
    return [
      [targetOf(z.lazy(() => target)) === target, encoderOf(codec) === encode],
      [true, true],
    ];
  },
  "zod's own functions can be told from a user's": () => {
    const [trim, own] = [z.trim(), z.overwrite((text) => text)].map((check) => isZodsOverwrite(check._zod.def.tx));
    const { fn } = defOf(z.instanceof(File)) as { fn?: unknown };
    return [
      [trim, own, isInstanceTest(fn) && fn(new File([], "")) && !fn({})],
      [true, false, true],
    ];
  },
};

function holds(assumption: () => [unknown, unknown]): boolean {
  try {
    const [found, expected] = assumption().map((value) => JSON.stringify(value, (_, part) => part ?? String(part)));
    return found === expected;
  } catch {
    return false;
  }
}

let broken: string[] | undefined;

/** The assumptions that do not hold. They are tried once. */
export function brokenAssumptions(): readonly string[] {
  broken ??= Object.entries(ASSUMPTIONS).flatMap(([name, assumption]) => (holds(assumption) ? [] : name));
  return broken;
}
