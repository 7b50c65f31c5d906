// The process of one server.
import { executionAsyncResource } from "node:async_hooks";
import { once } from "node:events";
import { announce, settings } from "../support/probe.js";
import { compiled } from "./schemas.js";

// `serve` keeps one of Node's ticks alive, which saves a server from a slow path that it meets by chance. So do all here.
process.nextTick(() => Object.assign(settings, { tick: executionAsyncResource() }));

const { start } = await import(`./servers/${settings.file}.js`);
const prepare = settings.compilePeers ? compiled : (schemas) => schemas;
const server = await start({ ...settings.options, prepare, host: settings.host });
if (!server.listening) await once(server, "listening");
announce({ port: server.address().port });
