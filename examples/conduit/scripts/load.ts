import type { ConduitClient } from "../src/client.js";
import { until } from "./processes.js";

export interface Outcome {
  /** The slugs of the articles that were answered with 201. */
  readonly acknowledged: string[];
  readonly failures: string[];
}

const WRITERS = 8;
const LONGEST_MS = 120_000;
export const TAGS = ["first", "second"];

/** A reload of nginx closes idle connections, and `fetch` would not send again a POST that met one closing. */
const headers = { Connection: "close" };

/** Publishes articles without a pause while `disturb` runs. Its argument waits for another 100 to be acknowledged. */
export async function underLoad(
  client: ConduitClient,
  disturb: (progress: () => Promise<void>) => Promise<void>,
): Promise<Outcome> {
  const outcome: Outcome = { acknowledged: [], failures: [] };
  let deadline = Date.now() + LONGEST_MS;

  const write = async (): Promise<void> => {
    const body = { article: { title: "Load", description: "Load", body: "Load", tagList: TAGS } };
    while (Date.now() < deadline) {
      const result = await client.post("/api/articles", { body, headers, signal: AbortSignal.timeout(30_000) });
      if (result.success) outcome.acknowledged.push(result.data.article.slug);
      else outcome.failures.push(`${result.status} ${result.error.message}`);
    }
  };
  const progress = (): Promise<void> => {
    const target = outcome.acknowledged.length + 100;
    return until("writes to be acknowledged", () => outcome.acknowledged.length >= target);
  };

  const writers = Array.from({ length: WRITERS }, write);
  try {
    await progress();
    await disturb(progress);
  } finally {
    deadline = 0;
    await Promise.all(writers);
  }
  return outcome;
}
