import { printTable, times, verdict } from "../support/markdown.js";
import { geometricMean } from "../support/statistics.js";
import { SCENARIOS } from "./scenarios.js";

const DEPLOYED = { title: "As deployed / Fastify", ours: "deployed", theirs: "fastify-deployed" };
const TUNED = { title: "As deployed / Fastify, with helmet built once", ours: "deployed", theirs: "fastify-tuned" };
const BARE = { title: "serve() / Fastify, native schemas", ours: "serve", theirs: "fastify-native" };
const MOUNTED = { title: "Mounted / Express, ETag off", ours: "mounted", theirs: "express" };

const PAIRS = [
  DEPLOYED,
  TUNED,
  { title: "As deployed / the baseline", ours: "deployed", theirs: "baseline" },
  BARE,
  { title: "serve() / Fastify, zod", ours: "serve", theirs: "fastify-zod" },
  { title: "serve() / the limit", ours: "serve", theirs: "limit" },
  { title: "serve() / node:http, writing as routeform does", ours: "serve", theirs: "limit-deferred" },
  MOUNTED,
];

const ALL = Object.keys(SCENARIOS);
const mean = { what: "geometric mean", over: ALL, combine: geometricMean };
const lowest = { what: "lowest scenario", over: ALL, combine: (ratios) => Math.min(...ratios) };

const TARGETS = [
  { ...TUNED, ...mean, least: 1.25 },
  { ...TUNED, ...lowest, least: 1.1 },
  { ...MOUNTED, ...lowest, least: 1.3 },
  { ...MOUNTED, ...lowest, what: "last of 500 routes", over: ["routes"], least: 3 },
];

/** A target is judged only if all of its servers and scenarios ran. */
export function printTargets({ servers, scenarios, cell }) {
  const ran = ({ ours, theirs, over = [] }) =>
    servers.includes(ours) && servers.includes(theirs) && over.every((name) => scenarios.includes(name));
  const ratios = ({ ours, theirs, over = scenarios }) =>
    over.map((name) => cell(ours, name).rate.median / cell(theirs, name).rate.median);

  printTable({
    title: "Ratios of the medians",
    head: ["Pair", ...scenarios.map((name) => SCENARIOS[name].title), "Geometric mean"],
    rows: PAIRS.filter(ran).map((pair) => [pair.title, ...ratios(pair).map(times), times(geometricMean(ratios(pair)))]),
  });
  printTable({
    title: "Targets",
    head: ["What", "Measured", "At least", "Result"],
    rows: TARGETS.filter(ran).map((target) => {
      const ratio = target.combine(ratios(target));
      return [`${target.title}: ${target.what}`, times(ratio), times(target.least), verdict(ratio >= target.least)];
    }),
  });
}
