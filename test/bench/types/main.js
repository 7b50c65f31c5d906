// `npm run bench:types`: what the same API costs the compiler in each stack.
import { join, resolve } from "node:path";
import { progress, startCommand } from "../support/command.js";
import { printMachine } from "../support/machine.js";
import { number, printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { scratchFolder } from "../support/scratch.js";
import { shuffled, summarize } from "../support/statistics.js";
import { compileProject } from "./compiler.js";
import { openEditor } from "./completion.js";
import { writeProject } from "./project.js";
import * as hono from "./stacks/hono.js";
import * as orpc from "./stacks/orpc.js";
import * as plain from "./stacks/plain.js";
import * as routeform from "./stacks/routeform.js";
import * as tsRest from "./stacks/ts-rest.js";

const PROJECTS = {
  plain: { title: "routeform, plain routes", stack: plain.routeform },
  apart: { title: "routeform, plain routes as constants", stack: plain.routeformApart },
  "orpc-plain": { title: "oRPC, plain routes", stack: plain.orpc },
  schemas: { title: "Schemas alone" },
  routeform: { title: "routeform", stack: routeform },
  orpc: { title: "oRPC", stack: orpc },
  hono: { title: "Hono", stack: hono },
  "ts-rest": { title: "ts-rest", stack: tsRest },
  // The calls double with the routes, so that a cost of routes times calls would show.
  doubled: { title: "routeform, doubled", stack: routeform, scale: 2 },
};

const TARGETS = [
  { title: "routeform / oRPC, plain routes", of: "plain", to: "orpc-plain", most: 1.5 },
  { title: "routeform / oRPC", of: "routeform", to: "orpc", most: 1.5 },
  { title: "Linear: twice the routes and calls", of: "doubled", to: "routeform", most: 2.1 },
];

const WARM_UP_EDITS = 10;

const flags = startCommand({
  projects: { help: "Projects to compile", among: Object.keys(PROJECTS) },
  routes: { help: "Routes, in routers of 20, with a client call for every fifth", value: 500 },
  rounds: { help: "Compilations of each project", value: 3 },
  edits: { help: "Edits to time a completion after, in the plain projects", value: 41 },
  keep: { help: "Generate the projects in this new folder, and leave them there" },
});
printMachine(["typescript", ...flags.projects.flatMap((id) => PROJECTS[id].stack?.packages ?? [])]);

const parent = flags.keep ? resolve(flags.keep) : scratchFolder();
const projects = flags.projects.map((id) => {
  const { title, stack, scale = 1 } = PROJECTS[id];
  const size = { routes: flags.routes * scale, calls: stack ? Math.ceil(flags.routes / 5) * scale : 0 };
  writeProject(join(parent, id), stack, size);
  return { id, title, ...size, runs: [] };
});

for (let round = 1; round <= flags.rounds; round++) {
  for (const { id, runs } of shuffled(projects)) {
    progress(`round ${round} of ${flags.rounds}: ${id}`);
    const run = await compileProject(join(parent, id));
    if (run.errors.length > 0) throw new Error(`${id} does not compile:\n${run.errors.slice(0, 10).join("\n")}`);
    runs.push(run);
  }
}

const count = (id) => projects.find((project) => project.id === id)?.runs[0].instantiations;
printTable({
  title: "Type checking, with declarations",
  note: `Instantiations are the same in every run. Times are medians of ${flags.rounds}. ${SPREAD}`,
  head: ["Project", "Routes", "Client calls", "Instantiations", "Check, s", "Total, s"],
  rows: projects.map(({ id, title, routes, calls, runs }) => [
    title,
    ...[routes, calls, count(id)].map((value) => number(value)),
    ...["check", "total"].map((phase) => withSpread(summarize(runs.map((run) => run[phase])), { digits: 1 })),
  ]),
});
printTable({
  title: "Targets, in instantiations",
  head: ["What", "Measured", "At most", "Result"],
  rows: TARGETS.filter(({ of, to }) => count(of) && count(to)).map(({ title, of, to, most }) => {
    const ratio = count(of) / count(to);
    return [title, times(ratio), times(most), verdict(ratio <= most)];
  }),
});

const editors = projects
  .filter(({ id }) => PROJECTS[id].stack?.hasOwnSchemas)
  .map(({ id, title }) => ({ title, complete: openEditor(join(parent, id)), waits: [] }));
progress("timing completions");
for (let edit = -WARM_UP_EDITS; edit < flags.edits; edit++) {
  for (const { complete, waits } of shuffled(editors)) {
    const wait = complete();
    if (edit >= 0) waits.push(wait);
  }
}
printTable({
  title: "A completion in a handler after an edit, in ms",
  note: `TypeScript's language service. Medians of ${flags.edits} edits, after ${WARM_UP_EDITS} untimed ones. ${SPREAD}`,
  head: ["Project", "Wait"],
  rows: editors.map(({ title, waits }) => [title, withSpread(summarize(waits))]),
});
