import { type ContentType, parse } from "content-type";

const PLAIN_JSON: ContentType = parse("application/json");

/** A missing header gives an empty type. */
export function parseMediaType(header: string | undefined): ContentType {
  return header === "application/json" ? PLAIN_JSON : parse(header ?? "");
}
