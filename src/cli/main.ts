#!/usr/bin/env node
import { ignore } from "../util/awaitable.js";
import { runCommand } from "./commands.js";

const { code, stdout = "", stderr = "" } = await runCommand(process.argv.slice(2));
// A reader that has gone away, as after `| head`, is no failure.
await new Promise((written) => process.stderr.on("error", ignore).write(stderr, written));
await new Promise((written) => process.stdout.on("error", ignore).write(stdout, written));
// The loaded file may have opened a pool or a server, which would keep the process alive.
process.exit(code);
