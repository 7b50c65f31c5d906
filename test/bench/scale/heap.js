import { startChild } from "../support/child.js";
import { progress } from "../support/command.js";
import { encode, HOST, sendLoad } from "../support/load.js";
import { MIB, number, printTable, verdict } from "../support/markdown.js";
import { requestFor } from "./model.js";

const STEPS = 10;
/** Over the second half of a million requests, this is two bytes for each. */
const MOST_GROWTH = MIB;
const ROUTES_IN_USE = 50;

/** No two have the same URL, so that a cache keyed on what clients send would show as growth. */
function mixedRequest(serial, size) {
  const id = serial + 1;
  const text = `text-${serial}`;
  const get = 2 * (serial % Math.min(ROUTES_IN_USE / 2, Math.floor(size / 2)));
  const post = get + 1;
  const kinds = [
    () => requestFor(get, { id, text }),
    () => requestFor(post, { id, text }),
    () => ({ ...requestFor(get, { id: text }), status: 400 }),
    () => ({ ...requestFor(post, { id, text: serial }), status: 400 }),
    () => ({ ...requestFor(get, { id, token: text }), status: 401 }),
    () => ({ ...requestFor(get, { id: 0, text }), status: 404 }),
    () => ({ path: `/nowhere/${id}`, status: 404 }),
  ];
  return encode(kinds[serial % kinds.length]());
}

export async function heap({ sizes: [size], requests: total }) {
  const server = await startChild(new URL("server.js", import.meta.url), { size, options: { host: HOST } });
  const count = Math.ceil(total / STEPS);
  const readings = [await server.ask("memory")];
  for (let step = 0; step < STEPS; step++) {
    progress(`${number(step * count)} of ${number(total)} requests`);
    const requests = Array.from({ length: count }, (_, index) => mixedRequest(step * count + index, size));
    await sendLoad({ server, requests, connections: 32 }, { count });
    readings.push(await server.ask("memory"));
  }
  await server.stop();

  printTable({
    title: "Memory after garbage collection, in MiB",
    note: `\`serve()\` with its defaults and ${number(size)} routes. Successes, 400s, 401s and 404s, with and without a body, each with a URL of its own.`,
    head: ["Requests", "Heap", "Outside the heap", "RSS"],
    rows: readings.map(({ heapUsed, external, rss }, step) => [
      number(step * count),
      ...[heapUsed, external, rss].map((bytes) => number(bytes / MIB, 2)),
    ]),
  });
  // The first requests build parsers and optimised code, which is no leak.
  const [halfway, last] = [readings[STEPS / 2], readings[STEPS]].map(({ heapUsed, external }) => heapUsed + external);
  printTable({
    title: "A flat heap",
    head: ["What", "Measured, MiB", "At most", "Result"],
    rows: [
      [
        "Growth over the second half, in and outside the heap",
        number((last - halfway) / MIB, 2),
        number(MOST_GROWTH / MIB, 2),
        verdict(last - halfway <= MOST_GROWTH),
      ],
    ],
  });
}
