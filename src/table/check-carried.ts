// Finds the schemas that their place in a request has no spelling for. Such a route starts, but can only refuse.
import type { BodyType } from "../define/settings.js";
import type { Location } from "../errors/refusals.js";
import { alternativesOf, fieldsOf, isOpaque, takes, typesIn } from "../schema/inspect.js";
import { isMarkedSigned, isSigned } from "../schema/signed.js";
import type { Schema } from "../schema/types.js";
import type { Report } from "./problems.js";
import type { ResolvedRoute } from "./resolved-route.js";

const CARRIES: Readonly<Record<BodyType, (body: Schema) => boolean>> = {
  json: () => true,
  text: (body) => !alternativesOf(body).every((node) => takes(node, "file")),
  form: (body) => fieldsOf(body) !== undefined || takes(body, "array", "tuple"),
  multipart: (body) => CARRIES.form(body),
  bytes: (body) => takes(body, "file") || alternativesOf(body).some(isOpaque),
};

export function checkCarriedBody({ route: { body }, accepts }: ResolvedRoute, warn: Report): void {
  for (const { type, as } of body ? accepts.filter((media) => !CARRIES[media.as](body)) : []) {
    const found = `"accepts" has ${type}, which is read as ${as}, and the body's schema takes no such value.`;
    const fix =
      as === "bytes"
        ? `Say how to read it, as in { type: "${type}", as: "json" }.`
        : "Remove it, or change the schema.";
    warn("uncarried_schema", found, fix);
  }
}

/** `name` is for messages. */
export function checkCarried(
  name: string,
  at: Location | undefined,
  schema: Schema,
  report: Report,
  warn: Report,
): void {
  const fields = [...(fieldsOf(schema)?.named.values() ?? [])].flatMap(({ schemas }) => schemas);
  if (at === "cookies" ? isMarkedSigned(schema) || (isSigned(schema) && !fields.some(isSigned)) : isSigned(schema)) {
    const found = `The schema for ${name} holds signedCookie(), where no signature would be checked.`;
    report("unsupported_schema", found, 'Put it on a named field of "cookies".');
  }
  if (at !== "body" && typesIn(schema).has("file")) {
    warn("uncarried_schema", `The schema for ${name} holds a file, which only a body can carry.`, 'Move it to "body".');
  }
}
