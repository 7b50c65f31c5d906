// A generated schema comes with twins, written with zod's public functions alone. Each spells out, as the manual words
// them, the conversions of one source, so that zod's own parse of the twin is the oracle for routeform's of the real one.
import { z } from "zod";

export const FLAVOURS = ["real", "json", "text", "out"] as const;

/** How often the generated refinements and transforms have run. */
export const calls = { count: 0 };

export const counted =
  (fn) =>
  (...args) => {
    calls.count++;
    return fn(...args);
  };

export const after = (convert, schema) => z.any().overwrite(convert).pipe(schema);

const ifText = (shape, read) => (value) => (typeof value === "string" && shape.test(value) ? read(value) : value);
const BOOLEANS = { true: true, 1: true, on: true, yes: true, false: false, 0: false, off: false, no: false };

/** The generated values hold only exact numbers and real dates, so these need not refuse the others. */
export const READ = {
  number: ifText(/^[+-]?\d+(\.\d+)?$/, Number),
  bigint: (value) => (Number.isSafeInteger(value) ? BigInt(value) : ifText(/^[+-]?\d+$/, BigInt)(value)),
  boolean: ifText(/^(true|false|1|0|on|off|yes|no)$/i, (text) => BOOLEANS[text.toLowerCase()]),
  date: ifText(/^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/, (text) => new Date(text)),
};

export const COERCE = {
  ...READ,
  string: (value) => (["number", "bigint", "boolean"].includes(typeof value) ? String(value) : value),
  boolean: (value) => (value === 0 || value === 1 ? value === 1 : READ.boolean(value)),
  date: (value) => (Number.isSafeInteger(value) ? new Date(value) : READ.date(value)),
};

/**
 * One schema in each flavour, from its children in that flavour. `sample` makes a value that may well fit, and
 * `has` names what the schema holds that limits the oracles.
 */
export function combine(children, make, sample, ...has) {
  const flavours = FLAVOURS.map((flavour) => [
    flavour,
    make(
      children.map((child) => child[flavour]),
      flavour,
    ),
  ]);
  return {
    ...Object.fromEntries(flavours),
    sample,
    has: new Set([...has, ...children.flatMap((child) => [...child.has])]),
  };
}
