import type { RequestHandler } from "express";
import { compile } from "../compile/compile.js";
import { type Compilation, Input } from "../compile/exchange.js";
import type { HandlerInput } from "../define/input.js";
import { reply } from "../define/reply.js";
import type { AnyRoute } from "../define/route.js";
import type { Router, Tree } from "../define/router.js";
import { NotFound } from "../errors/standard.js";
import { fail } from "../result.js";
import type { Row } from "../table/row.js";
import { flag } from "../table/rules.js";
import { buildTable } from "../table/table.js";
import { buildDocument, OPENAPI_OPTIONS, type OpenApiDocument, type OpenApiOptions } from "./document.js";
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
    get("/docs/:file", ({ req }) => {
      const file = String(req.params.file);
      if (file === "start.js") return reply.text(START_SCRIPT, { type: "text/javascript" });
      return VIEWER_FILES.includes(file) ? reply.file(file, { root }) : fail(NotFound());
    }),
  ];
}

/** Where the documented routes are: the mount path, and any prefixes that the served tree puts before `sample`. */
function serverUrl({ req, route }: HandlerInput, rows: readonly Row[], sample: Row | undefined): string {
  const own = sample?.path.replace(/^\/$/, "") ?? "";
  const places = rows.filter((row) => row.route === sample?.route && row.path.endsWith(own));
  const prefixes = places.map(({ path }) => path.slice(0, path.length - own.length));
  const folderOf = (path: string): string => path.replace(/\/[^/]+\/?$/, "");
  // Beside the docs, the request's own path fills in any parameters of the prefix.
  const prefix = prefixes.includes(folderOf(route.path)) ? folderOf(req.path) : (prefixes[0] ?? "");
  return `/${req.baseUrl}${prefix}`.replace(/^[/\\]+/, "/");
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
  const documents = new WeakMap<Compilation, OpenApiDocument>();
  const [sample] = buildTable(tree, options, { ...OPENAPI_OPTIONS, page: flag }).rows;
  // Sent as text, so that a format which wraps JSON leaves the document alone.
  const serveDocument: AnyRoute["handler"] = (input) => {
    const served = Input.compilationOf(input);
    const inherited = Object.fromEntries(INHERITED.map((name) => [name, served.options[name]]));
    const document = documents.get(served) ?? buildDocument(tree, { ...inherited, ...options }, { page: flag });
    documents.set(served, document);
    const servers = document.servers ?? [{ url: serverUrl(input, served.rows, sample) }];
    return reply.text(JSON.stringify({ ...document, servers }), { type: "application/json" });
  };
  const routes = [get("/openapi.json", serveDocument), ...(options.page === false ? [] : pageRoutes(info.title))];
  const router = { prefix: "", routes, hidden: true, etag: true } as const;
  const { format, logger, requestId } = options;
  const mounted = compile(router, { format, logger, requestId });
  const handler: RequestHandler = (req, res, next) => mounted(req, res, next);
  return Object.assign(handler, router);
}
