// `npm run bench:scale`: what many routes and many requests do to routeform.
import { startCommand } from "../support/command.js";
import { printMachine } from "../support/machine.js";
import { firstAnswer } from "./first-answer.js";
import { heap } from "./heap.js";
import { requests } from "./requests.js";
import { startup } from "./startup.js";

const PARTS = { "first-answer": firstAnswer, startup, requests, heap };

const flags = startCommand({
  parts: { help: "Benchmarks to run", among: Object.keys(PARTS) },
  routes: { help: "Routes in the smaller API, an even number. The larger has ten times as many", value: 500 },
  rounds: { help: "Samples for each figure", value: 15 },
  slice: { help: "Milliseconds in a slice", value: 250 },
  warmup: { help: "Seconds of warm-up for each size and kind of traffic", value: 4 },
  requests: { help: "Requests to watch the heap through", value: 1_000_000 },
});
printMachine();
for (const part of flags.parts) await PARTS[part]({ ...flags, sizes: [flags.routes, 10 * flags.routes] });
