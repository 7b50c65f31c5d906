// The same API on Express and zod alone. It has no logger.
import { once } from "node:events";
import express from "express";
import { z } from "zod";
import { announce, settings } from "../support/probe.js";
import { describeRoute, groupsOf, TOKEN } from "./model.js";

// The lean spelling is not in zod's manual, but costs no more to make than the `z.int()` that routeform is given.
const integer = settings.isLean ? () => z.int({ coerce: true }) : () => z.coerce.number().int();
const json = express.json();
const authenticate = (req, res, next) =>
  req.headers.authorization === `Bearer ${TOKEN}` ? next() : res.status(401).json({ code: "unauthorized" });

const app = express();
for (const [prefix, members] of groupsOf(settings.size)) {
  const group = express.Router();
  for (const n of members) {
    const { method, path, params, input, response } = describeRoute(n, integer);
    group[method.toLowerCase()](path, authenticate, method === "GET" ? [] : json, (req, res) => {
      const { id } = params.parse(req.params);
      if (id === 0) return res.status(404).json({ code: "missing", details: { id } });
      res.json(response.parse({ ...input.parse(req.body ?? req.query), id, by: "Ada" }));
    });
  }
  app.use(prefix, group);
}
const server = app.listen(0, settings.options.host);
await once(server, "listening");
announce({ port: server.address().port });
