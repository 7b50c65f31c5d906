import { arch, availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { folderOf, manifestIn, ROOT } from "./packages.js";

export const hardware = () =>
  `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 1024 ** 3)} GiB, ${type()} ${arch()}, Node ${process.versions.node}`;

/** Prints the hardware and the versions. Refuses to go on if the peers would not share the library's packages. */
export function printMachine(packages = []) {
  const shared = ["express", "zod"];
  const doubled = shared.find((name) => folderOf(name) !== join(ROOT, "node_modules", name));
  if (doubled) throw new Error(`test/bench has its own copy of ${doubled}. Run npm ci there to remove it.`);
  const manifests = [ROOT, ...[...new Set([...shared, ...packages])].map(folderOf)].map(manifestIn);
  console.log(`${hardware()}.\n\n${manifests.map(({ name, version }) => `${name} ${version}`).join(", ")}.\n`);
}
