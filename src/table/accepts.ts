// The media types that a route's body may have, and how each is read.
import { type ContentType, parse } from "content-type";
import { z } from "zod";
import type { Accepted, BodyType } from "../define/settings.js";
import { operation } from "../result/result.js";
import { alternativesOf, needsFile, takes } from "../schema/inspect.js";
import { holdsFile } from "../schema/ordinary.js";
import type { Schema } from "../schema/types.js";

export const MEDIA_TYPES: Readonly<Record<BodyType, string>> = {
  json: "application/json",
  form: "application/x-www-form-urlencoded",
  multipart: "multipart/form-data",
  text: "text/plain",
  bytes: "application/octet-stream",
};

const PLAIN_JSON: ContentType = parse("application/json");

/** A missing header gives an empty type. */
export function parseMediaType(header: string | undefined): ContentType {
  return header === "application/json" ? PLAIN_JSON : parse(header ?? "");
}

/** The most specific way to read a media type. */
export function bodyTypeOf(type: string): BodyType {
  if (type === MEDIA_TYPES.json || type.endsWith("+json")) return "json";
  if (type === MEDIA_TYPES.form) return "form";
  if (type === MEDIA_TYPES.multipart) return "multipart";
  return type.startsWith("text/") ? "text" : "bytes";
}

/** One entry of `accepts`, in the same form however it was written. */
export interface Media {
  /** In lower case. It may end in `/*`. */
  readonly type: string;
  readonly as: BodyType;
  /** Whether it stands for every type that is read this way, as `"json"` does. */
  readonly isFamily: boolean;
}

function usualBodyTypes(body: Schema | undefined): BodyType[] {
  // A schema that cannot be looked into is reported by the checks.
  if (!body || !operation(holdsFile)(body).data) return ["json"];
  const carrier = takes(body, "file") ? "bytes" : "multipart";
  // A client that has no file to send has no reason to use anything but JSON.
  const isOnlyFile = alternativesOf(body).every((node) => takes(node, "file"));
  return isOnlyFile || needsFile(body) ? [carrier] : [carrier, "json"];
}

/** Of the schemas that read one body, the one that decides how it may be sent. */
export function leadingBody(bodies: readonly Schema[]): Schema | undefined {
  return (bodies.length > 1 && bodies.find((body) => operation(holdsFile)(body).data)) || bodies[0];
}

/** One schema to look into for what any of them takes. Nothing is parsed with it. */
export function anyBody(bodies: readonly Schema[]): Schema {
  return bodies.length === 1 ? (bodies[0] as Schema) : z.union(bodies as z.ZodType[]);
}

export function mediaOf(accepts: readonly Accepted[] | undefined, body: Schema | undefined): Media[] {
  return (accepts ?? usualBodyTypes(body)).map((entry): Media => {
    if (typeof entry !== "string") return { type: entry.type.toLowerCase(), as: entry.as, isFamily: false };
    if (!entry.includes("/")) return { type: MEDIA_TYPES[entry as BodyType], as: entry as BodyType, isFamily: true };
    // A file is kept as it came, whatever its type.
    const isFile = usualBodyTypes(body).join() === "bytes";
    return { type: entry.toLowerCase(), as: isFile ? "bytes" : bodyTypeOf(entry.toLowerCase()), isFamily: false };
  });
}

/** How a body of this type is read, or `undefined` if it is not accepted. The most specific entry counts. */
export function readingOf(accepts: readonly Media[], type: string): BodyType | undefined {
  const usual = bodyTypeOf(type);
  const found =
    accepts.find((media) => media.type === type) ??
    accepts.find((media) => media.type.endsWith("/*") && type.startsWith(media.type.slice(0, -1))) ??
    accepts.find((media) => media.isFamily && media.as === usual) ??
    accepts.find((media) => media.type === "*/*" || (media.isFamily && media.as === "bytes"));
  return found?.as;
}
