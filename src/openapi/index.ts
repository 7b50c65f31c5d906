export { type DocsOptions, docs } from "./docs.js";
export { type OpenApiDocument, type OpenApiOptions, openapi } from "./document.js";
