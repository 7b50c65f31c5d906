import type { RequestHandler } from "express";
import { compile } from "../compile/compile.js";
import { Input } from "../compile/exchange.js";
import type { CompileOptions } from "../define/options.js";
import { reply } from "../define/reply.js";
import type { AnyRoute } from "../define/route.js";
import type { Router, Tree } from "../define/router.js";
import { flag } from "../table/rules.js";
import { buildDocument, type OpenApiDocument, type OpenApiOptions } from "./document.js";
import { PAGE_POLICY, pageHtml, START_SCRIPT, VIEWER_FILES, viewerFolder } from "./page.js";

/** The options of `docs`. */
export interface DocsOptions extends OpenApiOptions {
  /** `false` serves only the document, and needs no `swagger-ui-dist`. */
  readonly page?: boolean;
}

/** The options of `compile` that shape a document. */
const INHERITED = ["format", "guards", "catch", "errors", "timeout", "etag", "accepts", "requestId"] as const;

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
 * outside host. Put it in a router's `routes`, where it follows the options of `compile` or `serve`, or mount it
 * in an Express app and give it those options yourself.
 * @example serve(router({ routes: [api, docs(api, { info })] }), options);
 */
export function docs(
  tree: Tree,
  options: DocsOptions = {},
): Router<unknown, "", readonly AnyRoute[], never> & RequestHandler {
  // Built now so that a problem stops the start, and again for each set of options that it is served under.
  const { info } = buildDocument(tree, options, { page: flag });
  const documents = new WeakMap<CompileOptions, OpenApiDocument>();
  // Sent as text, so that a format which wraps JSON leaves the document alone.
  const serveDocument: AnyRoute["handler"] = (input) => {
    const served = Input.optionsOf(input);
    const inherited = Object.fromEntries(INHERITED.map((name) => [name, served[name]]));
    const document = documents.get(served) ?? buildDocument(tree, { ...inherited, ...options }, { page: flag });
    documents.set(served, document);
    const servers = document.servers ?? [{ url: input.req.baseUrl.replace(/^\/+/, "/") || "/" }];
    return reply.text(JSON.stringify({ ...document, servers }), { type: "application/json" });
  };
  const routes = [get("/openapi.json", serveDocument), ...(options.page === false ? [] : pageRoutes(info.title))];
  const router = { prefix: "", routes, hidden: true, etag: true } as const;
  const { format, logger, requestId } = options;
  const mounted = compile(router, { format, logger, requestId });
  const handler: RequestHandler = (req, res, next) => mounted(req, res, next);
  return Object.assign(handler, router);
}
