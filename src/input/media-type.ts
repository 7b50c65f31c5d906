import { type ContentType, parse } from "content-type";
import type { BodyType } from "../define/settings.js";

const PLAIN_JSON: ContentType = parse("application/json");

/** A missing header gives an empty type. */
export function parseMediaType(header: string | undefined): ContentType {
  return header === "application/json" ? PLAIN_JSON : parse(header ?? "");
}

export const MEDIA_TYPES: Readonly<Record<BodyType, string>> = {
  json: "application/json",
  form: "application/x-www-form-urlencoded",
  multipart: "multipart/form-data",
  text: "text/plain",
  bytes: "application/octet-stream",
};

/** The most specific way to read a media type. */
export function bodyTypeOf(type: string): BodyType {
  if (type === MEDIA_TYPES.json || type.endsWith("+json")) return "json";
  if (type === MEDIA_TYPES.form) return "form";
  if (type === MEDIA_TYPES.multipart) return "multipart";
  return type.startsWith("text/") ? "text" : "bytes";
}
