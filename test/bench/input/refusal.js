import { MIB, number } from "../support/markdown.js";
import { comparePairs } from "./compare.js";
import { BODIES } from "./requests.js";

const WRONG = { "wrong types": '""', "failed checks": "0" };

export function refusal(flags) {
  const bytes = flags.size * MIB;
  const pairs = Object.entries(BODIES).flatMap(([shape, make]) => {
    const base = make(bytes);
    return Object.entries(WRONG).map(([fault, value]) => ({
      title: `${shape}, ${fault}`,
      base,
      other: { ...make(bytes, value), status: 400, answer: undefined, mentions: "validation_failed" },
    }));
  });
  const title = `Refusing ${number(bytes / 1024)} KiB of JSON in which every item is wrong`;
  return comparePairs({ title, columns: ["Accepted", "Refused"], most: 10, pairs }, flags);
}
