// npm run bench:large -- [SCHEMAS] [--cpu] [--no-types]
// Times a large API on the built package, at this size and at twice the size, and type-checks it on both compilers.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT } from "../support/packages.js";
import { scratchFolder } from "../support/scratch.js";
import { compileProject } from "../types/compiler.js";
import { writeProject } from "../types/project.js";
import { sourceOf } from "./source.js";
import { describing, serving } from "./stages.js";

const options = { cpu: { type: "boolean" }, "no-types": { type: "boolean" }, stage: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const schemas = Number(positionals[0] ?? 1000);
if (!(schemas >= 50)) throw new Error("Give a number of schemas, 50 or more");

const now = () => (values.cpu ? (process.cpuUsage().user + process.cpuUsage().system) / 1000 : performance.now());

async function measure(work) {
  const start = now();
  await work();
  return now() - start;
}

/** In a process of its own, so that nothing is warm. */
function coldly(stage, size) {
  const flags = [String(size), "--stage", stage, ...(values.cpu ? ["--cpu"] : [])];
  return JSON.parse(execFileSync(process.execPath, [process.argv[1], ...flags], { stdio: ["ignore", "pipe", 2] }));
}

function timesAt(size) {
  const { compile, requests } = coldly("serving", size);
  const worst = Math.max(...Object.values(requests));
  return { compile, openapi: coldly("describing", size), "the worst first request": worst, ...requests };
}

async function typeCheck() {
  const [folder, source] = [scratchFolder(), sourceOf(schemas)];
  mkdirSync(join(ROOT, ".cache"), { recursive: true });
  writeFileSync(join(ROOT, ".cache/large-api.ts"), source);
  console.log("The API is in .cache/large-api.ts");
  writeProject(folder, undefined, { routes: 0, calls: 0 });
  writeFileSync(join(folder, "api.ts"), source);
  for (const compiler of ["typescript", "typescript-7"]) {
    const { errors, total } = await compileProject(folder, compiler);
    console.log([`${compiler}: ${errors.length} errors in ${total} s`, ...errors.slice(0, 5)].join("\n"));
    if (errors.length > 0) process.exitCode = 1;
  }
}

if (values.stage) {
  const [routeform, { openapi }] = [
    await import("../../../dist/index.js"),
    await import("../../../dist/openapi/index.js"),
  ];
  const costs =
    values.stage === "serving"
      ? serving(routeform, schemas, measure)
      : describing(routeform, openapi, schemas, measure);
  console.log(JSON.stringify(await costs));
} else {
  const [once, twice] = [timesAt(schemas), timesAt(schemas * 2)];
  console.log(`Milliseconds${values.cpu ? " of CPU" : ""}, on Node ${process.version}:`);
  const rowOf = (name) => ({
    [`${schemas} schemas`]: Math.round(once[name]),
    [`${schemas * 2} schemas`]: Math.round(twice[name]),
    ratio: Number((twice[name] / once[name]).toFixed(1)),
  });
  console.table(Object.fromEntries(Object.keys(once).map((name) => [name, rowOf(name)])));
  if (!values["no-types"]) await typeCheck();
}
