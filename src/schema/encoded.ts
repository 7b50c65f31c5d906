// On the way out, a part with a codec in it gives two values at once: the one that the refinements around it have to
// see, and the one to send. So a response is checked and encoded in one pass, and the two cannot disagree.
import { isPlainObject } from "../util/values.js";
import { CONFLICT, type Merge } from "./intersect.js";

export class Encoded {
  constructor(
    readonly decoded: unknown,
    readonly sent: unknown,
    /** The container, as zod built it, that both values were taken from. */
    readonly source?: object,
  ) {}
}

export function decodedOf(value: unknown): unknown {
  return value instanceof Encoded ? value.decoded : value;
}

export function sentOf(value: unknown): unknown {
  return value instanceof Encoded ? value.sent : value;
}

function mapMembers(container: object, pick: (member: unknown) => unknown): object {
  if (Array.isArray(container)) return container.map(pick);
  if (container instanceof Set) return new Set([...container].map(pick));
  if (container instanceof Map) return new Map([...container].map(([key, value]) => [pick(key), pick(value)]));
  const copy: Record<string, unknown> = { ...container };
  for (const key of Object.keys(copy)) copy[key] = pick(copy[key]);
  return copy;
}

/** Makes a container of pairs into a pair of containers. */
export function split(container: object): Encoded {
  return new Encoded(mapMembers(container, decodedOf), mapMembers(container, sentOf), container);
}

function membersOf(container: object): unknown[] {
  return (
    container instanceof Map || container instanceof Set ? [...container.entries()] : Object.entries(container)
  ).flat();
}

/** Whether a refinement has changed the decoded value in place, which leaves the other one behind. */
export function wasChanged(value: unknown): boolean {
  if (!(value instanceof Encoded && value.source)) return false;
  const [before, now] = [membersOf(value.source), membersOf(value.decoded as object)];
  return (
    before.length !== now.length || before.some((one, at) => !Object.is(decodedOf(one), now[at]) || wasChanged(one))
  );
}

export function mergingEncoded(merge: Merge): Merge {
  return (left, right) => {
    if (!(left instanceof Encoded || right instanceof Encoded)) return merge(left, right);
    const [decoded, sent] = [merge(decodedOf(left), decodedOf(right)), merge(sentOf(left), sentOf(right))];
    if (sent === CONFLICT) return CONFLICT;
    // Two equal Sets or instances cannot be merged, but what is sent of them can.
    const either = [decodedOf(left), decodedOf(right)];
    return new Encoded(
      decoded !== CONFLICT ? decoded : either.every(isPlainObject) ? Object.assign({}, ...either) : either[0],
      sent,
    );
  };
}
