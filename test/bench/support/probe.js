// Runs inside a measured process, and answers questions about it over IPC, so that no route is needed for them.
import { existsSync, readFileSync } from "node:fs";

export const settings = JSON.parse(process.argv[2]);

const STATUS = "/proc/self/status";

const questions = {
  /** In seconds, over all threads: the kernel's time and the garbage collector's count too. */
  cpu() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },
  memory() {
    // The second pass takes what the first one's finalizers let go.
    globalThis.gc();
    globalThis.gc();
    return process.memoryUsage();
  },
  /** The kernel's high-water mark, which misses no spike. On Linux `maxRSS` would start at the parent's size. */
  peakRss() {
    const kibibytes = existsSync(STATUS)
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1]
      : process.resourceUsage().maxRSS;
    return kibibytes * 1024;
  },
};

process.on("message", (question) => process.send(questions[question]()));
// A plain exit, so that --cpu-prof writes its file. It also happens if the parent is killed.
process.on("disconnect", () => process.exit());

/** Tells the parent that the program is ready. */
export const announce = (facts) => process.send(facts);
