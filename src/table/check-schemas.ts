// The checks that look inside a route's schemas.
import type { AnyGuard } from "../define/guard.js";
import { LOCATIONS } from "../errors/refusals.js";
import { finding, isRecursive } from "../schema/graph.js";
import { fieldsOf, ONE_WAY_FIELDS, type OneWay, typeOf, typesIn, unsendableIn } from "../schema/inspect.js";
import { oldVersionOf } from "../schema/internals.js";
import { isOrdinary } from "../schema/ordinary.js";
import { shadowedFields } from "../schema/overlap.js";
import type { Schema } from "../schema/types.js";
import { checkCarried } from "./check-carried.js";
import type { Report } from "./problems.js";
import { guardName, type ResolvedRoute } from "./resolved-route.js";

interface Named {
  readonly name: string;
  readonly schema: Schema;
  /** Where its value goes. Data that is answered has no `at`. */
  readonly at?: (typeof LOCATIONS)[number];
}

function inputsOf({ route, flatGuards }: ResolvedRoute): Named[] {
  const inputs: Named[] = [];
  for (const reader of [route, ...flatGuards]) {
    for (const at of LOCATIONS) {
      const schema = reader[at];
      if (schema)
        inputs.push({ name: reader === route ? `"${at}"` : `"${at}" of ${guardName(reader as AnyGuard)}`, schema, at });
    }
  }
  return inputs;
}

function outputsOf({ responses, answers, errors }: ResolvedRoute): Named[] {
  const outputs: Named[] = [];
  for (const { status, item, schema = item, headers, events } of responses.concat(answers)) {
    if (schema) outputs.push({ name: `the ${status} response`, schema });
    if (headers) outputs.push({ name: `the ${status} response's headers`, schema: headers, at: "headers" });
    for (const [name, data] of events ? Object.entries(events) : [])
      outputs.push({ name: `the event "${name}"`, schema: data });
  }
  for (const { code, details, headers } of errors) {
    if (details) outputs.push({ name: `the details of "${code}"`, schema: details });
    if (headers) outputs.push({ name: `the "${code}" error's headers`, schema: headers, at: "headers" });
  }
  return outputs;
}

/** Says whether the schema can be looked into. */
function checkSchema({ name, schema }: Named, report: Report): boolean {
  try {
    // This meets every part.
    isRecursive(schema);
    const type = unsendableIn(schema);
    if (!type) return true;
    const fix = "Use arrays and records, or a z.codec() between one and this type.";
    report("unsupported_schema", `The schema for ${name} holds z.${type}(), which has no form on the wire.`, fix);
    return true;
  } catch (error) {
    const fix = "Make every part with zod 4 and before start-up, and let a recursive schema refer to itself by name.";
    report("unsupported_schema", `The schema for ${name} cannot be read: ${(error as Error).message}.`, fix);
    return false;
  }
}

const findOld = finding((node) => oldVersionOf(node) !== undefined);

function checkVersions(all: readonly Named[], warn: Report): void {
  const first = all.find(({ schema }) => findOld(schema));
  if (!first) return;
  const version = oldVersionOf(findOld(first.schema) as Schema);
  const found = `The schema for ${first.name} was made, in whole or in part, by a second copy of zod (${version}). Start-up's checks and the document may miss its defaults and metadata.`;
  warn("unsupported_zod", found, 'Let all packages share one zod, 4.6 or later: "npm ls zod" shows the copies.');
}

function checkDirection({ name, schema }: Named, mark: OneWay, warn: Report): void {
  const fields = ONE_WAY_FIELDS[mark](schema);
  if (fields.length === 0) return;
  const outcome = mark === "readOnly" ? "is taken from the client" : "is sent to the client";
  const found = `In ${name}, ${fields.join(", ")} is marked ${mark}, but ${outcome} all the same.`;
  warn("one_way_field", found, "Give each direction a schema of its own, with .omit().");
}

/** Says whether they can all be looked into. */
export function checkSchemas(row: ResolvedRoute, report: Report, warn: Report): boolean {
  const inputs = inputsOf(row);
  const outputs = outputsOf(row);
  const all = inputs.concat(outputs);
  const notable = (named: Named): boolean => !isOrdinary(named.schema);
  if (all.filter((named) => notable(named) && !checkSchema(named, report)).length > 0) return false;
  for (const { name, schema, at } of all) {
    if (at && at !== "body" && typeOf(schema) !== "object" && !fieldsOf(schema)) {
      report("unsupported_schema", `The schema for ${name} takes no object.`, "Use z.object({ name: … }).");
    }
  }
  for (const { name, schema } of outputs.filter(notable)) {
    checkDirection({ name, schema }, "writeOnly", warn);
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
  for (const { name, schema, at } of inputs.filter(notable)) {
    checkCarried(name, at, schema, report, warn);
    // A path names a thing by an id that nobody may change.
    if (at !== "params") checkDirection({ name, schema }, "readOnly", warn);
  }
  checkVersions(all.filter(notable), warn);
  return true;
}
