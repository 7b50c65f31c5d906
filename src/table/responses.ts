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

function declare(spec: ResponseSpec, status: number | undefined): DeclaredResponse {
  const { body, as, headers, description, openapi }: DetailedResponse =
    isSchema(spec) || "content" in spec ? { body: spec } : spec;
  const schema = isSchema(body) ? body : undefined;
  const content = schema ? undefined : (body as Content<ContentKind, Bag<Schema>> | undefined);
  const kind = schema ? "json" : (content?.content ?? "none");
  const { type, events, ranges = false } = content ?? {};
  const item = content?.item as Schema | undefined;
  return {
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
  };
}

/** Empty for a route that leaves its response to the handler. */
export function declaredResponses({
  response,
  responses,
  status,
}: Pick<AnyRoute, "response" | "responses" | "status">): DeclaredResponse[] {
  if (responses) return Object.entries(responses).map(([key, spec]) => declare(spec, Number(key)));
  return response ? [declare(response, status)] : [];
}
