import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Starts Node with these arguments, in the project's folder. It is killed when the test ends. */
export function launch(args, { env = {}, cwd = root } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, PORT: "0", ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  const exited = new Promise((resolve) => child.on("close", (code, signal) => resolve({ code, signal, ...output })));
  const logs = () =>
    output.stdout
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line));
  return { child, output, exited, logs };
}

/** Starts a program that calls `serve`, and waits until it listens. */
export async function launchServer(file, options) {
  const program = launch(["--import", "tsx", file], options);
  await expect.poll(() => program.output.stdout + program.output.stderr, { timeout: 30_000 }).toContain('"listening"');
  const url = program.logs().find(({ msg }) => msg === "listening").url;
  return { ...program, url, port: Number(new URL(url).port) };
}
