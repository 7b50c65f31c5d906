// `npm run bench`: routeform and its peers, each in its own process, answering the same requests.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { checkAnswer } from "../support/check.js";
import { startChild } from "../support/child.js";
import { progress, startCommand } from "../support/command.js";
import { encode, HOST, sendLoad } from "../support/load.js";
import { hardware, printMachine } from "../support/machine.js";
import { STAY_WARM, timeCells } from "../support/slices.js";
import { chart } from "./chart.js";
import { isDeployed, LINEUP, OPTIONAL_HEADERS } from "./lineup.js";
import { printResults } from "./report.js";
import { fromBrowser, REFINED, SCENARIOS, UNTIMED } from "./scenarios.js";
import { printTargets } from "./targets.js";

const flags = startCommand({
  servers: { help: "Servers to run", among: Object.keys(LINEUP) },
  scenarios: { help: "Scenarios to time", among: Object.keys(SCENARIOS) },
  rounds: { help: "Slices for each server and scenario", value: 17 },
  slice: { help: "Milliseconds in a slice", value: 250 },
  warmup: { help: "Seconds of warm-up for each server", value: 6 },
  connections: { help: "Keep-alive connections", value: 32 },
  baseline: { help: "Another build's dist/index.js, within this folder tree, to run beside this one" },
  svg: { help: "Write a chart to this file" },
  "cpu-prof": { help: "Run the servers under --cpu-prof, and write SERVER.cpuprofile to this folder" },
  "compile-zod": { help: "Give the peers schemas that have been through z.compile", value: false },
});
const { connections, "cpu-prof": profiles } = flags;

if (!flags.baseline) flags.servers = flags.servers.filter((id) => id !== "baseline");

const sentTo = (id, request) => (isDeployed(id) ? fromBrowser(request) : request);

async function startChecked(id) {
  const { file, options, sends = [] } = LINEUP[id];
  const profiling = profiles
    ? ["--cpu-prof", `--cpu-prof-dir=${resolve(profiles)}`, `--cpu-prof-name=${id}.cpuprofile`]
    : [];
  const library = id === "baseline" ? pathToFileURL(resolve(flags.baseline)).href : undefined;
  const settings = { file, options, library, host: HOST, compilePeers: flags["compile-zod"] };
  const server = await startChild(new URL("host.js", import.meta.url), settings, {
    execArgv: [...STAY_WARM, ...profiling],
  });
  for (const request of [...Object.values(SCENARIOS), ...UNTIMED, ...(isDeployed(id) ? [REFINED] : [])]) {
    const headers = await checkAnswer(server, `${id}, ${request.title}`, sentTo(id, request));
    if (!request.answer) continue;
    const extras = OPTIONAL_HEADERS.filter((name) => headers.has(name));
    assert.deepEqual(extras, sends, `${id} sends other headers than it should: ${extras}`);
  }
  return server;
}

printMachine(flags.servers.flatMap((id) => LINEUP[id].packages ?? []));

// A server that has met one route only is optimised for it, and faster than a real one. So the warm-up is of every
// scenario, whichever are timed, except in a profile, which should show the chosen ones alone.
const warming = profiles ? flags.scenarios : Object.keys(SCENARIOS);
const servers = new Map();
for (const id of flags.servers) {
  progress(`checking ${id}`);
  servers.set(id, await startChecked(id));
}
for (const [id, server] of servers) {
  progress(`warming up ${id}`);
  const requests = warming.map((name) => encode(sentTo(id, SCENARIOS[name])));
  await sendLoad({ server, requests, connections }, { ms: flags.warmup * 1000 });
}

const cells = [...servers].flatMap(([id, server]) =>
  flags.scenarios.map((scenario) => ({
    name: `${id}, ${scenario}`,
    id,
    scenario,
    server,
    connections,
    requests: [encode(sentTo(id, SCENARIOS[scenario]))],
  })),
);
const timed = await timeCells(cells, flags);
for (const server of servers.values()) await server.stop();

const run = { ...flags, cell: (id, scenario) => timed.find((cell) => cell.id === id && cell.scenario === scenario) };
printResults(run);
printTargets(run);
if (flags.svg) writeFileSync(flags.svg, chart(run, hardware()));
