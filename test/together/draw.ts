import { random } from "../differential/random.js";

// biome-ignore format: a table
export const KINDS = ["json", "none", "text", "redirect", "file", "range", "stream", "events", "lines", "form", "stored", "error"];
export const INTERRUPTIONS = ["none", "timeout", "gone", "late error", "shutdown", "failing source", "failing store"];
const MOMENTS = ["guard", "body", "handler", "commit", "first item", "later item", "end"];

/** One combination of features. The same seed always gives the same one. */
export function draw(seed: number) {
  const { pick, chance, below } = random(seed);
  const interruption = pick([...INTERRUPTIONS, "none"]);
  const isStallable = ["timeout", "gone", "late error", "shutdown"].includes(interruption);
  const body = pick(["none", "none", "json", "upload"]);
  const isStalled = isStallable && body !== "none" && chance(30);
  return {
    seed,
    kind: interruption === "failing source" ? pick(["stream", "events", "lines"]) : pick(KINDS),
    isLarge: chance(15),
    body,
    isStalled,
    reader: pick(["route", "guard", "bodyFirst"]),
    providers: below(3),
    session: interruption === "failing store" || chance(30),
    after: chance(40),
    wrapper: chance(50) ? pick(["json", "send", "end", "write", "writeHead", "redirect"]) : undefined,
    compression: chance(30),
    etag: chance(40),
    isConditional: chance(15),
    forwardErrors: chance(15),
    host: interruption === "shutdown" ? "serve" : pick(["serve", "mounted"]),
    interruption,
    moment: isStalled ? "body" : pick(interruption === "failing source" ? MOMENTS.slice(4) : MOMENTS),
    /** Milliseconds between the moment and the interruption, and that the work then goes on for. */
    delays: [pick([0, 0, 1, 3]), pick([0, 1, 10])],
    /** Where the middleware that fails late is, and whether a shutdown has any patience. */
    variant: chance(50),
    behind: chance(20),
    ahead: !isStalled && chance(20),
    saysReplyJson: false,
  };
}
