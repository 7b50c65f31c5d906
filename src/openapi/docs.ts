import type { RequestHandler } from "express";
import { compile } from "../compile/compile.js";
import type { HandlerInput } from "../define/input.js";
import { reply } from "../define/reply.js";
import type { AnyRoute } from "../define/route.js";
import type { Router, Tree } from "../define/router.js";
import { flag } from "../table/rules.js";
import { buildDocument, type OpenApiOptions } from "./document.js";
import { PAGE_POLICY, pageHtml, START_SCRIPT, VIEWER_FILES, viewerFolder } from "./page.js";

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
    get("/docs/start.js", () => reply.text(START_SCRIPT, { type: "text/javascript" })),
    ...VIEWER_FILES.map((name) => get(`/docs/${name}`, () => reply.file(name, { root }))),
  ];
}

/**
 * A router that serves a tree's document at `/openapi.json`, and an interactive page at `/docs` that needs no
 * outside host. Put it in a router's `routes`, or mount it in an Express app.
 * @example serve(router({ routes: [api, docs(api, { info })] }), options);
 */
export function docs(
  tree: Tree,
  options: DocsOptions = {},
): Router<unknown, "", readonly AnyRoute[], never> & RequestHandler {
  const document = buildDocument(tree, options, { page: flag });
  // Sent as text, so that a format which wraps JSON leaves the document alone.
  const serveDocument = ({ req }: HandlerInput): ReturnType<AnyRoute["handler"]> => {
    const servers = document.servers ?? [{ url: req.baseUrl.replace(/^\/+/, "/") || "/" }];
    return reply.text(JSON.stringify({ ...document, servers }), { type: "application/json" });
  };
  const routes = [
    get("/openapi.json", serveDocument),
    ...(options.page === false ? [] : pageRoutes(document.info.title)),
  ];
  const router = { prefix: "", routes, hidden: true, etag: true } as const;
  const { format, logger, requestId } = options;
  const mounted = compile(router, { format, logger, requestId });
  const handler: RequestHandler = (req, res, next) => mounted(req, res, next);
  return Object.assign(handler, router);
}
