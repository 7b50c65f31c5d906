import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { ROOT } from "../support/packages.js";

/** Compiles a project with `typescript` or `typescript-7`, and gives its errors and its cost. */
export async function compileProject(folder, compiler = "typescript") {
  const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
  const flags = ["--extendedDiagnostics", "--listFiles", "--pretty", "false"];
  const child = spawn(process.execPath, ["--max-old-space-size=8192", tsc, ...flags], {
    cwd: folder,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const stop = () => child.kill();
  process.on("exit", stop);
  const [output, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
  process.off("exit", stop);

  const errors = output.split("\n").filter((line) => /\berror TS\d+/.test(line));
  if (code !== 0 && errors.length === 0) errors.push(`The compiler ended with ${code}`);
  if (new Set(output.match(/^.*\/node_modules\/zod\//gm)).size !== 1)
    errors.push("There is not exactly one copy of zod");
  const figure = (name) => Number(new RegExp(`^${name}:\\s+([\\d.]+)`, "m").exec(output)?.[1]);
  return { errors, instantiations: figure("Instantiations"), check: figure("Check time"), total: figure("Total time") };
}
