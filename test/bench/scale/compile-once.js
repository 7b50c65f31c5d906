// A process compiles once, with cold code, as an application does at start-up.
import { announce, settings } from "../support/probe.js";
import { compile } from "../support/routeform.js";
import { defineApi } from "./api.js";

const started = performance.now();
const api = defineApi(settings.size);
const defined = performance.now();
compile(api);
announce({ defining: defined - started, compiling: performance.now() - defined });
