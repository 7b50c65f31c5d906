// Starts the program under test in a process of its own. `probe.js` is the other end.
import { fork } from "node:child_process";
import { once } from "node:events";

const running = new Set();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Gives what the program announced (a server's `port`), with `ask` for its probe and `stop`. */
export async function startChild(program, settings, { execArgv = [], env } = {}) {
  const child = fork(program, [JSON.stringify(settings)], {
    execArgv: ["--expose-gc", ...execArgv],
    env: { ...process.env, NODE_ENV: "production", LOG_LEVEL: "info", ...env },
    // Access logs go to standard output, which is the null device.
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  running.add(child);
  child.on("exit", (code, signal) => {
    if (running.delete(child))
      throw new Error(`The process for ${JSON.stringify(settings)} ended with ${code ?? signal}`);
  });
  const answer = async () => (await once(child, "message"))[0];
  return {
    ...(await answer()),
    ask(question) {
      child.send(question);
      return answer();
    },
    async stop() {
      running.delete(child);
      child.disconnect();
      await once(child, "exit");
    },
  };
}
