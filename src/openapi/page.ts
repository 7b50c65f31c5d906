// The interactive page: Swagger UI, from the files of its package.
// Renamed, because the usual banner of an ESM bundle declares `dirname`.
import { dirname as folderOf } from "node:path";
import { definitionError } from "../table/problems.js";
import { resolveOptional } from "../util/optional.js";

export const VIEWER_FILES = ["swagger-ui.css", "swagger-ui-bundle.js", "oauth2-redirect.html", "oauth2-redirect.js"];

/** Nothing loads from elsewhere. Requests may go to any host, since the document's servers may be anywhere. */
export const PAGE_POLICY =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; connect-src *; frame-ancestors 'self'";

/** A file of its own, because a content security policy forbids inline scripts. */
export const START_SCRIPT = `const here = document.currentScript.src;
SwaggerUIBundle({
  url: new URL("../openapi.json", here).pathname,
  oauth2RedirectUrl: new URL("oauth2-redirect.html", here).href,
  dom_id: "#docs",
  validatorUrl: null,
  deepLinking: true,
  tryItOutEnabled: true,
  // Swagger UI takes base64 text for a file, and offers no field to type it in.
  plugins: [() => ({
    afterLoad() {
      const isFile = this.fn.isFileUploadIntended;
      if (isFile) this.fn.isFileUploadIntended = (schema, type) => isFile(schema?.delete?.("contentEncoding") ?? schema, type);
    },
  })],
});
`;

export function viewerFolder(): string {
  const manifest = resolveOptional("swagger-ui-dist/package.json");
  if (manifest) return folderOf(manifest);
  throw definitionError({
    code: "missing_package",
    where: "docs",
    found: "The docs page needs the package swagger-ui-dist, which is not installed.",
    fix: 'Run "npm install swagger-ui-dist", with SCARF_ANALYTICS=false to keep it from reporting that. Or set "page: false" to serve only the document.',
  });
}

/** Links are relative, so the page works under any mount path and behind a proxy that adds one. */
export function pageHtml(title: string, endsWithSlash: boolean): string {
  const folder = endsWithSlash ? "./" : "docs/";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${folder}swagger-ui.css">
<div id="docs"></div>
<script src="${folder}swagger-ui-bundle.js"></script>
<script src="${folder}start.js"></script>
</html>
`;
}
