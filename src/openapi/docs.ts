import { isDeepStrictEqual } from "node:util";
import type { RequestHandler } from "express";
import { compile } from "../compile/compile.js";
import type { ContractTree } from "../define/contract.js";
import type { HandlerInput, RouteInfo } from "../define/input.js";
import { reply } from "../define/reply.js";
import type { AnyRoute } from "../define/route.js";
import type { Router, Tree } from "../define/router.js";
import { NotFound } from "../errors/standard.js";
import { compilationOf } from "../request/exchange.js";
import { fail } from "../result/result.js";
import { describeTable } from "../table/table.js";
import {
  DOCS_OPTIONS,
  documentOf,
  documentWithWarnings,
  type OpenApiDocument,
  type OpenApiOptions,
} from "./document.js";
import { PAGE_POLICY, pageHtml, START_SCRIPT, VIEWER_FILES, viewerFolder } from "./page.js";
import { converters } from "./schemas.js";
import { asServed } from "./served.js";

/** The options of `docs`. */
export interface DocsOptions extends OpenApiOptions {
  /** `false` serves only the document, and needs no `swagger-ui-dist`. */
  readonly page?: boolean;
}

function get(path: string, handler: AnyRoute["handler"]): AnyRoute {
  return { method: "GET", path, handler };
}

function pageRoutes(title: string): AnyRoute[] {
  const root = viewerFolder();
  const headers = { "Content-Security-Policy": PAGE_POLICY };
  return [
    get("/docs", ({ req }) => reply.html(pageHtml(title, req.path.endsWith("/")), { headers })),
    get("/docs/:file", ({ req }) => {
      const file = String(req.params.file);
      if (file === "start.js") return reply.text(START_SCRIPT, { type: "text/javascript" });
      return VIEWER_FILES.includes(file) ? reply.file(file, { root }) : fail(NotFound());
    }),
  ];
}

/**
 * A router that serves a tree's document at `/openapi.json`, and an interactive page at `/docs` that needs no
 * outside host. Put it in a router's `routes`, beside the tree, which it then describes as it is served. Or mount it
 * in an Express app and give it the options of `compile` yourself.
 * @example serve(router({ routes: [api, docs(api, { info })] }), options);
 */
export function docs(
  tree: Tree | ContractTree,
  options: DocsOptions = {},
): Router<unknown, "", readonly AnyRoute[], never> & RequestHandler {
  const { rows } = describeTable(tree, options, DOCS_OPTIONS);
  const converted = converters();
  const own = documentWithWarnings(rows, options, converted);
  // A route's `info` stands for one place at which these docs are served.
  const documents = new WeakMap<RouteInfo, OpenApiDocument>();
  const documentFor = (input: HandlerInput): OpenApiDocument => {
    const {
      rows: served,
      options: { format, requestId },
    } = compilationOf(input);
    const placed = asServed(rows, served, input.route.path.replace(/\/openapi\.json$/, ""));
    if (!placed || isDeepStrictEqual([placed, format, requestId], [rows, options.format, options.requestId]))
      return own;
    // Where the server adds something, the operations are laid out again around the schemas that start-up converted.
    return documentOf(placed, { ...options, format, requestId }, [], converted);
  };
  // Sent as text, so that a format which wraps JSON leaves the document alone.
  const serveDocument: AnyRoute["handler"] = (input) => {
    const document = documents.get(input.route) ?? documentFor(input);
    documents.set(input.route, document);
    const servers = options.openapi?.servers ??
      options.servers ?? [{ url: `/${input.req.baseUrl}`.replace(/^[/\\]+/, "/") }];
    return reply.text(JSON.stringify({ ...document, servers }), { type: "application/json" });
  };
  const routes = [get("/openapi.json", serveDocument), ...(options.page === false ? [] : pageRoutes(own.info.title))];
  const router = { prefix: "", routes, hidden: true, etag: true } as const;
  const { format, logger, requestId } = options;
  const mounted = compile(router, { format, logger, requestId });
  const handler: RequestHandler = (req, res, next) => mounted(req, res, next);
  return Object.assign(handler, router);
}
