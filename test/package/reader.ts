// Does what a page of the manual says, as its reader would, in a folder outside the checkout.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, vi } from "vitest";
import { root } from "../support/process.js";
import { attempt, run } from "./commands.js";

/** Nothing but the installs themselves leaves the machine. */
const QUIET = ["SCARF_ANALYTICS=false", "npm_config_audit=false", "npm_config_update_notifier=false", "NO_COLOR=1"];

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A shell in a new folder that holds only the packed tarball. Call `remove` at the end. */
export async function newReader() {
  const home = mkdtempSync(join(tmpdir(), "routeform-reader-"));
  await run(root, "npm", "pack", "--ignore-scripts", "--pack-destination", home);
  const groups = new Set();
  const bash = (script, env) => ["env", ...QUIET, ...env, "bash", "-ec", script];

  const reader = {
    cwd: home,

    write(file, text) {
      mkdirSync(dirname(join(reader.cwd, file)), { recursive: true });
      writeFileSync(join(reader.cwd, file), text);
    },

    attempt: (command, env = []) => attempt(reader.cwd, ...bash(command, env)),

    /** Runs a command that has to succeed, and stays in the folder where it ends. */
    async run(command, env = []) {
      const lines = (await run(reader.cwd, ...bash(`${command}\necho; pwd`, env))).trimEnd().split("\n");
      reader.cwd = lines.pop();
      return lines.join("\n");
    },

    /** Leaves a server running, as in a terminal of its own, and waits until it listens. */
    async start(command, env = []) {
      const [program, ...args] = bash(`exec ${command}`, env);
      // The shell's own settings stay out, since they may name a tracer's real collector.
      const { PATH, HOME } = process.env;
      const child = spawn(program, args, { cwd: reader.cwd, env: { PATH, HOME }, detached: true });
      groups.add(child.pid);
      const closed = once(child, "close").then(() => groups.delete(child.pid));
      let log = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
      const starts = () => log.split('"listening"').length - 1;
      const started = (times) => vi.waitFor(() => expect(starts() >= times || log).toBe(true), { timeout: 60_000 });
      await started(1);
      /** Signals all its processes, as a terminal does, and waits for their end. */
      const stop = (signal) => process.kill(-child.pid, signal) && closed;
      return { starts, started, stop };
    },

    remove() {
      for (const group of groups) process.kill(-group, "SIGKILL");
      rmSync(home, { recursive: true, force: true });
    },
  };
  return reader;
}
