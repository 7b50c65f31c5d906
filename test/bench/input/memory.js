import assert from "node:assert/strict";
import { progress } from "../support/command.js";
import { MIB, number, printTable, verdict } from "../support/markdown.js";
import { startServer } from "./start.js";
import { downloadFile, downloadStream, upload } from "./transfers.js";

const MOST = 100 * MIB;
/** A server that held the data would gain a byte for each further byte. */
const MOST_SLOPE = 0.1;

// Buffers that await collection raise the peak until it levels off. The largest upload shows whether it does.
const TRANSFERS = [
  { title: "Upload", transfer: upload, mebibytes: [25, 250, 1024] },
  { title: "Download, `reply.file`", transfer: downloadFile, mebibytes: [100, 1024] },
  { title: "Download, `reply.stream`", transfer: downloadStream, mebibytes: [100, 1024] },
];

/** In a fresh process, because a high-water mark cannot be lowered. */
async function measure(transfer, bytes, reader) {
  const server = await startServer();
  const { rss: idle } = await server.ask("memory");
  assert.equal(await transfer(server, bytes, reader * MIB), bytes, "Not every byte arrived");
  const peak = await server.ask("peakRss");
  await server.stop();
  return { bytes, idle, above: peak - idle };
}

export async function memory({ size, reader }) {
  const results = [];
  for (const { title, transfer, mebibytes } of TRANSFERS) {
    const runs = [];
    for (const amount of mebibytes) {
      progress(`${title}: ${number(amount * size)} MiB`);
      runs.push(await measure(transfer, Math.round(amount * size * MIB), reader));
    }
    results.push({ title, runs });
  }
  printTable({
    title: "Peak RSS of the server, in MiB",
    note: `One transfer in a fresh process. The upload's handler reads the \`File\` through its stream. The reader of a download waits a second, then takes ${reader} MiB a second.`,
    head: ["Transfer", "Size", "Idle", "Peak above idle", "At most", "Result"],
    rows: results.flatMap(({ title, runs }) =>
      runs.map(({ bytes, idle, above }) => [
        title,
        ...[bytes, idle, above, MOST].map((value) => number(value / MIB)),
        verdict(above <= MOST),
      ]),
    ),
  });
  printTable({
    title: "Whether the peak follows the size",
    head: ["Transfer", "MiB of peak for each further MiB", "At most", "Result"],
    rows: results.flatMap(({ title, runs }) =>
      runs.slice(1).map((large, index) => {
        const small = runs[index];
        const slope = (large.above - small.above) / (large.bytes - small.bytes);
        return [
          `${title}, ${number(small.bytes / MIB)} to ${number(large.bytes / MIB)} MiB`,
          number(slope, 3),
          number(MOST_SLOPE, 3),
          verdict(slope <= MOST_SLOPE),
        ];
      }),
    ),
  });
}
