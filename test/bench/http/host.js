// The process of one server.
import { once } from "node:events";
import { announce, settings } from "../support/probe.js";
import { compiled } from "./schemas.js";

const { start } = await import(`./servers/${settings.file}.js`);
const prepare = settings.compilePeers ? compiled : (schemas) => schemas;
const server = await start({ ...settings.options, prepare, host: settings.host });
if (!server.listening) await once(server, "listening");
announce({ port: server.address().port });
