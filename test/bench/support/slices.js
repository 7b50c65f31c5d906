// Timing that survives a noisy machine. A cell is `{ name, server, requests, connections }`. Cells take turns in
// short slices, in a new order each round, so that drift falls on all alike. Requests are counted against the
// server's own CPU time, which leaves out the load generator and any wait for a core.
import { progress } from "./command.js";
import { openLoad } from "./load.js";
import { shuffled, summarize } from "./statistics.js";

/**
 * Node flags for a server that is timed. When a process idles, as each does between its slices, V8 collects to give
 * memory back, and the requests that follow run slowly for a while. A server under steady load never does that.
 */
export const STAY_WARM = ["--no-memory-reducer"];

/** Untimed: it gets the connections accepted and the caches filled. */
const LEAD_IN_MS = 40;

async function slice({ server, requests, connections }, ms) {
  const load = await openLoad(server.port, connections);
  try {
    await load.send(requests, { ms: LEAD_IN_MS });
    const cpuBefore = await server.ask("cpu");
    const started = performance.now();
    const answered = await load.send(requests, { ms });
    const seconds = (performance.now() - started) / 1000;
    const cpu = (await server.ask("cpu")) - cpuBefore;
    return { rate: answered / cpu, busy: cpu / seconds };
  } finally {
    load.close();
  }
}

/**
 * Gives each cell with `rate`, its requests per CPU-second, `cost`, its CPU-seconds per request, and `busy`,
 * the server's CPU time over the time that passed.
 */
export async function timeCells(cells, { rounds, slice: ms }) {
  const samples = new Map(cells.map((cell) => [cell, []]));
  for (let round = 1; round <= rounds; round++) {
    progress(`round ${round} of ${rounds}`);
    for (const cell of shuffled(cells)) {
      const sample = await slice(cell, ms).catch((cause) =>
        Promise.reject(new Error(`${cell.name} failed`, { cause })),
      );
      samples.get(cell).push(sample);
    }
  }
  return [...samples].map(([cell, taken]) => ({
    ...cell,
    rate: summarize(taken.map(({ rate }) => rate)),
    cost: summarize(taken.map(({ rate }) => 1 / rate)),
    busy: summarize(taken.map(({ busy }) => busy)),
  }));
}
