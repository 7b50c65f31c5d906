import { Session } from "node:inspector/promises";

/** Milliseconds of CPU, the client's share included. The least of several runs, as noise only ever adds. */
export async function clock() {
  const once = async (work) => {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  };
  const measure = async (work, runs = 2) => {
    let least = Number.POSITIVE_INFINITY;
    for (let turn = 0; turn < runs; turn++) least = Math.min(least, await once(work));
    return least;
  };
  return { unit: "ms", fixed: 10, perByte: 0.0005, measure };
}

/**
 * Steps taken in routeform's code and zod's: each call and each turn of a loop or a branch, as V8 counts them, and each
 * item that a search of an array passes. It is the same on every run. Start it before that code is loaded.
 */
export async function counter() {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  let searched = 0;
  for (const name of ["indexOf", "includes"]) {
    const search = Array.prototype[name];
    Array.prototype[name] = function (...args) {
      if (this.length > 100) searched += this.length;
      return search.apply(this, args);
    };
  }
  const take = async () => {
    const { result } = await session.post("Profiler.takePreciseCoverage");
    const counted = result.filter(({ url }) => url === "" || /\/src\/|\/zod\//.test(url));
    const steps = counted.flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges));
    const total = steps.reduce((sum, { count }) => sum + count, searched);
    searched = 0;
    return total;
  };
  const measure = async (work) => {
    await take();
    await work();
    return take();
  };
  return { unit: "steps", fixed: 20_000, perByte: 60, measure };
}
