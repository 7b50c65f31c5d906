import { announce, settings } from "../support/probe.js";
import { serve } from "../support/routeform.js";
import { defineApi } from "./api.js";

const { port } = await serve(defineApi(settings.size), { ...settings.options, port: 0 });
announce({ port });
