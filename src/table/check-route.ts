// The checks that need a route's place in the tree, or a look inside its schemas.
import type { AnyGuard } from "../define/guard.js";
import { LOCATIONS } from "../errors/refusals.js";
import {
  alternativesOf,
  defaultedFields,
  fieldsOf,
  isOpaque,
  isOptional,
  takes,
  typeOf,
  typesIn,
  unsendableIn,
} from "../schema/inspect.js";
import { holdsFile, isOrdinary } from "../schema/ordinary.js";
import { shadowedFields } from "../schema/overlap.js";
import type { Schema } from "../schema/types.js";
import { checkCarried, checkCarriedBody } from "./check-carried.js";
import { type PathParam, paramNames } from "./path.js";
import type { Report } from "./problems.js";
import { guardName, type ResolvedRoute } from "./resolved-route.js";

interface Named {
  readonly name: string;
  readonly schema: Schema;
}

function inputsOf({ route, flatGuards }: ResolvedRoute): Named[] {
  const inputs: Named[] = [];
  for (const reader of [route, ...flatGuards]) {
    for (const at of LOCATIONS) {
      const schema = reader[at];
      if (schema)
        inputs.push({ name: reader === route ? `"${at}"` : `"${at}" of ${guardName(reader as AnyGuard)}`, schema });
    }
  }
  return inputs;
}

function outputsOf({ responses, answers, errors }: ResolvedRoute): Named[] {
  const outputs: Named[] = [];
  for (const { status, item, schema = item, headers, events } of responses.concat(answers)) {
    if (schema) outputs.push({ name: `the ${status} response`, schema });
    if (headers) outputs.push({ name: `the ${status} response's headers`, schema: headers });
    for (const [name, data] of events ? Object.entries(events) : [])
      outputs.push({ name: `the event "${name}"`, schema: data });
  }
  for (const { code, details, headers } of errors) {
    if (details) outputs.push({ name: `the details of "${code}"`, schema: details });
    if (headers) outputs.push({ name: `the "${code}" error's headers`, schema: headers });
  }
  return outputs;
}

/** Says whether the schema can be looked into. */
function checkSchema({ name, schema }: Named, report: Report): boolean {
  try {
    const type = unsendableIn(schema);
    if (!type) return true;
    const fix = "Use arrays and records, or a z.codec() between one and this type.";
    report("unsupported_schema", `The schema for ${name} holds z.${type}(), which has no form on the wire.`, fix);
    return true;
  } catch (error) {
    const fix = "Make a recursive schema refer to itself by name, and define all that it uses before start-up.";
    report("unsupported_schema", `The schema for ${name} cannot be read: ${(error as Error).message}.`, fix);
    return false;
  }
}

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

function checkResponses({ route, responses, answers }: ResolvedRoute, report: Report): void {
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

/** Says whether they can all be looked into. */
function checkSchemas(row: ResolvedRoute, report: Report, warn: Report): boolean {
  const inputs = inputsOf(row);
  const outputs = outputsOf(row);
  const notable = (named: Named): boolean => !isOrdinary(named.schema);
  if (inputs.concat(outputs).filter((named) => notable(named) && !checkSchema(named, report)).length > 0) return false;
  for (const { name, schema } of inputs.concat(outputs.filter(({ name }) => name.endsWith("headers")))) {
    if (!name.startsWith('"body"') && typeOf(schema) !== "object" && !fieldsOf(schema)) {
      report("unsupported_schema", `The schema for ${name} takes no object.`, "Use z.object({ name: … }).");
    }
  }
  for (const { name, schema } of outputs.filter(notable)) {
    if (typesIn(schema).has("transform")) {
      const found = `The schema for ${name} holds .transform() or z.preprocess(), which cannot run backwards.`;
      report("one_way_transform", found, "Use z.codec(), or shape the data in the handler.");
    }
    const lost = shadowedFields(schema);
    if (lost.length > 0) {
      const found = `In ${name}, ${lost.join(", ")} may never be sent: an earlier member of a union fits the same data, and strips it.`;
      warn("shadowed_member", found, "Put the member with more fields first, or use z.discriminatedUnion().");
    }
    if (typesIn(schema).has("file")) {
      report("unsupported_schema", `The schema for ${name} holds z.file().`, "Use content.file() and reply.file().");
    }
  }
  for (const { name, schema } of inputs.filter(notable)) checkCarried(name, schema, report, warn);
  return true;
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
