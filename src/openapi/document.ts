import type { ContractTree } from "../define/contract.js";
import type { CompileOptions } from "../define/options.js";
import type { OpenApiFields } from "../define/response.js";
import type { Tree } from "../define/router.js";
import { type DefinitionProblem, logWarning, warningText } from "../table/problems.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { flag, listOf, object, type Rules, rule } from "../table/rules.js";
import { describeTable } from "../table/table.js";
import { type Bag, isObject } from "../util/values.js";
import { extend } from "./extend.js";
import { type Placement, place } from "./paths.js";
import { parametersOf, requestBodyOf } from "./request.js";
import { Responses } from "./responses.js";
import { Schemas } from "./schemas.js";
import { Security } from "./security.js";

interface Extensible {
  readonly [field: string]: unknown;
}

/** The options of `openapi`. Give it those of `compile` too, since guards, mappers and the format shape the document. */
export interface OpenApiOptions extends CompileOptions {
  /** OpenAPI's Info Object. Default `{ title: "API", version: "0.0.0" }`. */
  readonly info?: Extensible & { readonly title: string; readonly version: string; readonly description?: string };
  /** OpenAPI's Server Objects: where the API is served. */
  readonly servers?: readonly (Extensible & { readonly url: string; readonly description?: string })[];
  /** Describes tags, and gives their order. */
  readonly tags?: readonly (Extensible & { readonly name: string; readonly description?: string })[];
  /** `"qualified"` puts the words of a route's prefixes before its key, as in `usersList`, so no order decides an id. */
  readonly operationIds?: "qualified";
  /** Merged into the document: `webhooks`, `externalDocs`, `x-` extensions. */
  readonly openapi?: OpenApiFields;
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export interface OpenApiDocument extends Extensible {
  readonly openapi: string;
  readonly info: NonNullable<OpenApiOptions["info"]>;
  readonly paths: Record<string, Record<string, Record<string, unknown>>>;
  readonly components: Record<string, Record<string, unknown>>;
}

const withText = (...fields: string[]): Rules[string] =>
  rule(
    `an object with ${fields.join(" and ")}`,
    (value) => isObject(value) && fields.every((field) => typeof value[field] === "string"),
  );

const OPENAPI_OPTIONS: Rules = {
  info: withText("title", "version"),
  servers: listOf(withText("url")),
  tags: listOf(withText("name")),
  operationIds: rule('"qualified"', (value) => value === "qualified"),
  openapi: object,
};

export const DOCS_OPTIONS: Rules = { ...OPENAPI_OPTIONS, page: flag };

/** The registered extension for methods that OpenAPI 3.1 has no field for. */
const OTHER_METHODS = "x-oai-additionalOperations";
const STANDARD_METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/** `options` have been checked, and have shaped `rows`. What is doubtful is added to `warnings`. */
export function documentOf(
  rows: readonly ResolvedRoute[],
  options: OpenApiOptions,
  warnings: DefinitionProblem[] = [],
): OpenApiDocument {
  const schemas = new Schemas();
  const security = new Security();
  const responses = new Responses(schemas, options);

  const operationOf = ({ row, slots, operationId }: Placement): Bag => {
    const { summary, description, deprecated } = row.route;
    const parameters = parametersOf(row, slots, schemas);
    return {
      operationId,
      summary,
      description,
      tags: row.tags.length > 0 ? row.tags : undefined,
      deprecated,
      security: security.requirements(row.guards),
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: requestBodyOf(row, schemas),
      responses: responses.of(row),
    };
  };

  const paths: Bag<Bag<Bag>> = {};
  const placements = place(
    rows.filter(({ hidden }) => !hidden),
    options.operationIds === "qualified",
    warnings,
  );
  for (const placement of placements) {
    const { path, method } = placement;
    const item = paths[path] ?? {};
    paths[path] = item;
    if (STANDARD_METHODS.includes(method)) item[method] = operationOf(placement);
    else {
      item[OTHER_METHODS] = { ...item[OTHER_METHODS], [method.toUpperCase()]: operationOf(placement) };
    }
  }

  const { info = { title: "API", version: "0.0.0" }, servers = [{ url: "/" }], tags } = options;
  const securitySchemes = Object.keys(security.schemes).length > 0 ? security.schemes : undefined;
  const components = { schemas: schemas.finish(), headers: responses.headers, securitySchemes };
  // The round trip drops what is `undefined`, and leaves no object shared between two places.
  const document = JSON.parse(JSON.stringify({ openapi: "3.1.0", info, servers, tags, paths, components }));
  for (const { row, path, method } of placements) {
    const operation = document.paths[path][method] ?? document.paths[path][OTHER_METHODS][method.toUpperCase()];
    for (const { status, openapi } of [...row.answers, ...row.responses])
      extend(operation.responses[status] ?? operation.responses[204], openapi);
    for (const fields of row.openapi) extend(operation, fields);
  }
  extend(document, options.openapi);
  return document;
}

/** The document, with its warnings logged. Without a logger they go to standard error, since the document may be printed. */
export function documentWithWarnings(rows: readonly ResolvedRoute[], options: OpenApiOptions): OpenApiDocument {
  const warnings: DefinitionProblem[] = [];
  const document = documentOf(rows, options, warnings);
  for (const warning of options.logger === false ? [] : warnings) {
    if (options.logger) logWarning(options.logger, warning);
    else process.emitWarning(warningText(warning), { code: warning.code });
  }
  return document;
}

/**
 * Describes a tree of routes or of contracts as an OpenAPI 3.1 document, with every status that each route can answer.
 * The same tree always gives the same document.
 * @example openapi(api, { info: { title: "Notes", version: "1.0.0" } })
 */
export function openapi(tree: Tree | ContractTree, options: OpenApiOptions = {}): OpenApiDocument {
  return documentWithWarnings(describeTable(tree, options, OPENAPI_OPTIONS).rows, options);
}
