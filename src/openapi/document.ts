import type { ContractTree } from "../define/contract.js";
import type { CompileOptions } from "../define/options.js";
import type { OpenApiFields } from "../define/response.js";
import type { Tree } from "../define/router.js";
import { type DefinitionProblem, logWarning, reporter, warningText } from "../table/problems.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { flag, listOf, object, type Rules, rule } from "../table/rules.js";
import { describeTable } from "../table/table.js";
import { type Bag, isObject } from "../util/values.js";
import { extended } from "./extend.js";
import { type Placement, place } from "./paths.js";
import { parametersOf, requestBodyOf } from "./request.js";
import { Responses } from "./responses.js";
import { COMPONENTS, type Converters, converters, Schemas } from "./schemas.js";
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
  /** Default `"3.1"`, which more tools read. 3.2 has fields of its own for the items of streams and for further methods. */
  readonly openapiVersion?: "3.1" | "3.2";
  /** Merged into the document: `webhooks`, `externalDocs`, `x-` extensions. zod schemas within it are converted. */
  readonly openapi?: OpenApiFields;
}

/** An OpenAPI document, as plain JSON data. */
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
  openapiVersion: rule('"3.1" or "3.2"', (value) => value === "3.1" || value === "3.2"),
  openapi: object,
};

export const DOCS_OPTIONS: Rules = { ...OPENAPI_OPTIONS, page: flag };

const STANDARD_METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/** `options` have been checked, and have shaped `rows`. What is doubtful is added to `warnings`. */
export function documentOf(
  rows: readonly ResolvedRoute[],
  options: OpenApiOptions,
  warnings: DefinitionProblem[] = [],
  converted: Converters = converters(),
): OpenApiDocument {
  const { openapiVersion = "3.1" } = options;
  // 3.1 has a registered extension in place of 3.2's field.
  const [methods, others] =
    openapiVersion === "3.1"
      ? [STANDARD_METHODS, "x-oai-additionalOperations"]
      : [[...STANDARD_METHODS, "query"], "additionalOperations"];
  const schemas = new Schemas(converted);
  const security = new Security();
  const responses = new Responses(schemas, options);

  const operationOf = ({ row, slots, operationId }: Placement): Bag => {
    const { summary, description, deprecated } = row.route;
    const parameters = parametersOf(row, slots, schemas);
    const operation = {
      operationId,
      summary,
      description,
      tags: row.tags.length > 0 ? row.tags : undefined,
      deprecated: row.deprecated || deprecated,
      security: security.requirements(row.guards),
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: requestBodyOf(row, schemas),
      responses: responses.of(row),
    };
    return row.openapi.reduce<Bag>((part, fields) => extended(part, fields, schemas), operation);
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
    if (methods.includes(method)) item[method] = operationOf(placement);
    else item[others] = { ...item[others], [method.toUpperCase()]: operationOf(placement) };
  }

  const { info = { title: "API", version: "0.0.0" }, servers = [{ url: "/" }], tags } = options;
  const securitySchemes = Object.keys(security.schemes).length > 0 ? security.schemes : undefined;
  const withComponents = (own: Bag): Bag => {
    const components = { schemas: own, headers: responses.headers, securitySchemes };
    return extended(
      { openapi: `${openapiVersion}.0`, info, servers, tags, paths, components },
      options.openapi,
      schemas,
    );
  };
  const own = schemas.componentsOf(withComponents({}));
  const document = schemas.plain<OpenApiDocument>(withComponents(own));
  // A schema that the user lists under its own id would otherwise be a reference to itself.
  const listed = document.components.schemas as Bag<Bag>;
  for (const [name, json] of Object.entries(own)) {
    if (listed[name]?.$ref === COMPONENTS + name) listed[name] = schemas.plain(json);
  }
  if (converted.input.hasUnread || converted.output.hasUnread) {
    const found =
      "A schema comes from zod 3, or from a zod/mini before 4.1.13, so the document lacks some or all of it.";
    reporter(warnings, "openapi")("unsupported_zod", found, "Make every schema with the zod that routeform uses.");
  }
  return document;
}

/** The document, with its warnings logged. Without a logger they go to standard error, since the document may be printed. */
export function documentWithWarnings(
  rows: readonly ResolvedRoute[],
  options: OpenApiOptions,
  converted?: Converters,
): OpenApiDocument {
  const warnings: DefinitionProblem[] = [];
  const document = documentOf(rows, options, warnings, converted);
  for (const warning of options.logger === false ? [] : warnings) {
    if (options.logger) logWarning(options.logger, warning);
    else process.emitWarning(warningText(warning), { code: warning.code });
  }
  return document;
}

/**
 * Describes a tree of routes or of contracts as an OpenAPI document, with every status that each route can answer.
 * The same tree always gives the same document.
 * @example openapi(api, { info: { title: "Notes", version: "1.0.0" } })
 */
export function openapi(tree: Tree | ContractTree, options: OpenApiOptions = {}): OpenApiDocument {
  return documentWithWarnings(describeTable(tree, options, OPENAPI_OPTIONS).rows, options);
}
