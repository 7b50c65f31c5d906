import type { Content, ContentKind } from "../define/content.js";
import type { DetailedResponse, OpenApiFields, ResponseSpec } from "../define/response.js";
import type { AnyRoute } from "../define/route.js";
import { isSchema } from "../schema/nodes.js";
import type { Schema } from "../schema/types.js";
import type { Bag } from "../util/values.js";

/** One declared success, in the same form however it was written. */
export interface DeclaredResponse {
  readonly status: number;
  readonly kind: ContentKind | "json";
  readonly schema: Schema | undefined;
  readonly type: string | undefined;
  readonly events: Bag<Schema> | undefined;
  /** The schema of each line. */
  readonly item: Schema | undefined;
  readonly as: DetailedResponse["as"];
  readonly ranges: boolean;
  readonly headers: Schema | undefined;
  readonly description: string | undefined;
  readonly openapi: OpenApiFields | undefined;
}

/** The status of a success that names none. */
export function usualStatus(kind: string): number {
  return kind === "none" ? 204 : kind === "redirect" ? 302 : 200;
}

const USUAL_TYPES: Bag<string> = {
  json: "application/json",
  text: "text/plain",
  html: "text/html",
  binary: "*/*",
  events: "text/event-stream",
  lines: "application/x-ndjson",
};

/** The media type without parameters, or `undefined` for a kind that has no body. */
export function mediaTypeOf({ kind, type = USUAL_TYPES[kind] }: DeclaredResponse): string | undefined {
  return type?.split(";")[0]?.trim().toLowerCase();
}

const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);

function declare(spec: ResponseSpec, status: number | undefined): DeclaredResponse[] {
  if (isList(spec)) return spec.flatMap((entry) => declare(entry, status));
  const { body, as, headers, description, openapi }: DetailedResponse =
    isSchema(spec) || "content" in spec ? { body: spec } : spec;
  if (isList(body)) return body.flatMap((one) => declare({ body: one, as, headers, description, openapi }, status));
  const schema = isSchema(body) ? body : undefined;
  const content = schema ? undefined : (body as Content<ContentKind, Bag<Schema>> | undefined);
  const kind = schema ? "json" : (content?.content ?? "none");
  const { type, events, ranges = false } = content ?? {};
  const item = content?.item as Schema | undefined;
  return [
    {
      status: status ?? usualStatus(kind),
      kind,
      schema,
      type,
      events,
      item,
      as,
      ranges,
      headers,
      description,
      openapi,
    },
  ];
}

/** One for each kind, so several may share a status. Empty for a route that leaves its response to the handler. */
export function declaredResponses({
  response,
  responses,
  status,
}: Pick<AnyRoute, "response" | "responses" | "status">): DeclaredResponse[] {
  if (responses) return Object.entries(responses).flatMap(([key, spec]) => declare(spec, Number(key)));
  return response ? declare(response, status) : [];
}
