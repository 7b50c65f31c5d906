// The checks that need a route's place in the tree.
import { alternativesOf, defaultedFields, fieldsOf, isOpaque, isOptional, takes } from "../schema/inspect.js";
import { holdsFile } from "../schema/ordinary.js";
import type { Schema } from "../schema/types.js";
import { checkCarriedBody } from "./check-carried.js";
import { checkSchemas } from "./check-schemas.js";
import { type PathParam, paramNames } from "./path.js";
import type { Report } from "./problems.js";
import { guardName, type ResolvedRoute } from "./resolved-route.js";
import { type DeclaredResponse, declaredResponses, mediaTypeOf } from "./responses.js";

function checkParamSchema(schema: Schema, owner: string, params: readonly PathParam[], report: Report): void {
  for (const [key, { schemas, required }] of fieldsOf(schema)?.named ?? []) {
    const param = params.find(({ name }) => name === key);
    if (!param) {
      // A guard may serve several paths, so it may ask for a parameter that only some of them have.
      if (owner !== "" && !required) continue;
      const found = `"params"${owner} has the key "${key}", which the path does not supply.`;
      report("param_not_in_path", found, `Add :${key} to the path or a prefix, or remove the key.`);
    } else if (param.optional && required) {
      const found = `The path may leave out "${key}", but "params"${owner} requires it.`;
      report("param_schema_mismatch", found, "Add .optional() or .default() to its schema.");
    } else if (param.wildcard && !schemas.some((s) => takes(s, "array", "tuple") || alternativesOf(s).some(isOpaque))) {
      const found = `*${key} gives a list of segments, which "params"${owner} does not take.`;
      report("param_schema_mismatch", found, "Use z.array(z.string()).");
    }
  }
}

function checkParams({ route, flatGuards, parsed: { params } }: ResolvedRoute, report: Report): void {
  for (const [index, { name }] of params.entries()) {
    if (name === "__proto__") report("invalid_path", "A parameter is named __proto__.", "Rename it.");
    if (params.findIndex((other) => other.name === name) < index) {
      report("duplicate_param", `The parameter "${name}" appears twice, so one value would be lost.`, "Rename one.");
    }
  }
  for (const guard of flatGuards) {
    if (guard.params) checkParamSchema(guard.params, ` of ${guardName(guard)}`, params, report);
  }
  const fields = route.params && fieldsOf(route.params);
  if (!route.params || !fields) return;
  checkParamSchema(route.params, "", params, report);
  if (fields.open || params.every(({ name }) => fields.named.has(name))) return;
  // A route need not name the parameters of its prefixes.
  const inherited = (route.at ?? []).flatMap(({ path }) => paramNames(path));
  for (const name of paramNames(route.path)) {
    if (fields.named.has(name) || inherited.includes(name)) continue;
    report("param_missing_from_schema", `The path has "${name}", which "params" lacks.`, `Add the key "${name}".`);
  }
}

function checkBody(
  { route: { body }, guards, bodies, method, accepts }: ResolvedRoute,
  report: Report,
  warn: Report,
): void {
  if (bodies.length === 0) return;
  if (method === "GET" || method === "HEAD") {
    if (body) report("body_not_allowed", `A ${method} route declares a body.`, 'Use "query", or another method.');
    for (const guard of guards.filter((one) => one.body && !isOptional(one.body))) {
      const found = `"${guardName(guard)}" requires a body, which a ${method} request does not have.`;
      report("body_not_allowed", found, "Make its schema .optional(), or keep the guard off this route.");
    }
  }
  const carriesFiles = accepts.some(({ as }) => as === "multipart" || as === "bytes");
  if (accepts.length === 0) report("body_not_acceptable", '"accepts" is empty.', "Name at least one type.");
  else if (!carriesFiles && bodies.some(holdsFile)) {
    const found = `The body holds z.file(), which cannot arrive as ${accepts.map(({ as }) => as).join(" or ")}.`;
    report("body_not_acceptable", found, 'Add "multipart" to "accepts".');
  }
  const defaulted = body && method === "PATCH" ? defaultedFields(body) : [];
  if (defaulted.length > 0) {
    const found = `A request that leaves out ${defaulted.join(", ")} gets the default, which would overwrite the stored value.`;
    warn("patch_defaults", found, "Build the PATCH schema from fields without .default(): .partial() keeps defaults.");
  }
}

/** Only its media type tells a client, or the document, which of a status's kinds an answer is. */
function checkMediaTypes(responses: readonly DeclaredResponse[], owner: string, report: Report): void {
  const seen = new Set<string>();
  for (const response of responses) {
    for (const type of [mediaTypeOf(response) ?? "no body", ...Object.keys(response.as ?? {})]) {
      const found = `The ${response.status} response${owner} has two entries with ${type.toLowerCase()}.`;
      if (seen.has(found)) report("conflicting_responses", found, "Keep one. For two shapes of JSON, use z.union().");
      seen.add(found);
    }
  }
}

function checkResponses({ route, guards, responses, answers }: ResolvedRoute, report: Report): void {
  if (responses.length > 1) checkMediaTypes(responses, "", report);
  for (const guard of answers.length > 1 ? guards : []) {
    checkMediaTypes(declaredResponses(guard), ` of ${guardName(guard)}`, report);
  }
  if (route.responses && (route.response || route.status)) {
    report("conflicting_responses", '"responses" is given with "response" or "status".', 'Keep only "responses".');
  }
  for (const { status, kind, schema, as } of [...responses, ...answers]) {
    if (as && !schema) {
      report(
        "conflicting_responses",
        `The ${status} response has "as", but no schema.`,
        'Give a schema as its "body".',
      );
    }
    const hasBody = schema ? !takes(schema, "void", "undefined") : kind !== "none";
    if (hasBody && [204, 205, 304].includes(status)) {
      report("conflicting_responses", `A ${status} response declares a body.`, "Use content.none(), or status 200.");
    }
  }
}

/** `/things:batchGet` is usually meant as fixed text. A schema that names the parameter shows that it is not. */
function checkColons({ parsed, route, flatGuards, path }: ResolvedRoute, warn: Report): void {
  const [parts = []] = parsed.variants;
  for (const [index, part] of parts.entries()) {
    const before = parts[index - 1];
    if (part.type !== "param" || before?.type !== "text" || !/^[a-z\d]{2}$/i.test(before.value.slice(-2))) continue;
    if ([route, ...flatGuards].some(({ params }) => params && fieldsOf(params)?.named.has(part.name))) continue;
    const meant = JSON.stringify(path.replace(`:${part.name}`, `\\:${part.name}`));
    const found = `":${part.name}" is a parameter, so the path matches any text after ${before.value}.`;
    warn("colon_as_text", found, `For a fixed colon, write ${meant}. For a parameter, name it in "params".`);
  }
}

export function checkRoute(row: ResolvedRoute, report: Report, warn: Report): void {
  if (!checkSchemas(row, report, warn)) return;
  const braced = /\/\{(\w+)\}(?=\/|$)/.exec(row.path)?.[1];
  if (braced)
    warn("braces_as_param", `{${braced}} is optional text in Express 5, not a parameter.`, `Write :${braced}`);
  checkColons(row, warn);
  checkCarriedBody(row, warn);
  checkParams(row, report);
  checkBody(row, report, warn);
  checkResponses(row, report);
}
