import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export interface Program {
  readonly child: ChildProcess;
  readonly output: () => string;
  /** Gives the exit code, or `null` if the signal ended it. */
  readonly stop: (signal: NodeJS.Signals) => Promise<number | null>;
}

/** Waits for a condition, for a minute at most. */
export async function until(what: string, holds: () => boolean): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!holds()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(20);
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = server.address();
  await once(server.close(), "close");
  if (address === null || typeof address === "string") throw new Error("The socket has no port");
  return address.port;
}

/** Starts a program, and waits until it prints `ready`. It gets no environment but `env` and `PATH`. */
export async function launch(command: string[], env: NodeJS.ProcessEnv, ready: string): Promise<Program> {
  const [name = "", ...args] = command;
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  const child = spawn(name, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  let output = "";
  const note = (text: Buffer | Error): void => {
    output += text;
  };
  child.on("error", note);
  child.stdout.on("data", note);
  child.stderr.on("data", note);

  const terminate = (): boolean => child.kill();
  process.on("exit", terminate);
  const exited = new Promise<number | null>((resolve) => child.on("close", resolve));
  void exited.then(() => process.off("exit", terminate));

  await until(`${name} to start`, () => output.includes(ready) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`${name} ended with ${await exited}:\n${output}`);
  return {
    child,
    output: () => output,
    stop: (signal) => {
      child.kill(signal);
      return exited;
    },
  };
}

/** Starts Conduit as `npm start` does. */
export function launchConduit(env: NodeJS.ProcessEnv): Promise<Program> {
  return launch([process.execPath, "--import", "tsx", "src/main.ts"], env, '"listening"');
}
