import type { ClientCall, ClientError, ClientOptions, ClientResult, Interceptor } from "../client/call.js";
import { createClient } from "../client/client.js";
import { usualBodyType } from "../client/request.js";
import { NO_STREAMS, toResult, unexpected } from "../client/response.js";
import { isStream } from "../client/streams.js";
import type { Client } from "../client/types.js";
import { CallError, unwrap } from "../client/unwrap.js";
import { isContainer, refuse } from "../client/values.js";
import type { Content, ContentKind } from "../define/content.js";
import type { AnyContract, ContractTree } from "../define/contract.js";
import type { ServerEvent } from "../define/events.js";
import { joinPaths } from "../define/path.js";
import type { ResponseSpec, ResponseSpecs } from "../define/response.js";
import type { Accepted, BodyType } from "../define/settings.js";
import type { AnyErrorKind } from "../errors/kind.js";
import { decode, encode } from "../schema/convert.js";
import type { Schema } from "../schema/types.js";
import { type Bag, isObject } from "../util/values.js";
import type { Decoded } from "./decoded.js";

const PARTS = ["params", "query", "headers", "body"] as const;

/** A contract, with the `errors` and the `accepts` of the routers around it. */
interface Placed extends AnyContract, Partial<Record<(typeof PARTS)[number], Schema>> {
  readonly response?: ResponseSpec;
  readonly responses?: ResponseSpecs;
  readonly errors?: readonly AnyErrorKind[];
}

function place(tree: ContractTree, prefix: string, around: Pick<Placed, "errors" | "accepts">): [string, Placed][] {
  const own = tree as Placed;
  const errors = [...(own.errors ?? []), ...(around.errors ?? [])];
  const gathered = { errors, accepts: own.accepts ?? around.accepts };
  if (!("routes" in tree)) return [[`${own.method} ${joinPaths(prefix, own.path)}`, { ...own, ...gathered }]];
  return Object.values(tree.routes).flatMap((child) => place(child, joinPaths(prefix, tree.prefix ?? ""), gathered));
}

function bodiesOf(spec: unknown): (Schema | Content<ContentKind, Schema & Bag<Schema>>)[] {
  if (Array.isArray(spec)) return spec.flatMap(bodiesOf);
  if (!isObject(spec)) return [];
  return "_zod" in spec || "content" in spec ? [spec as never] : bodiesOf(spec.body);
}

function mediaOf(entry: Accepted): { readonly type?: string; readonly as: BodyType } {
  if (typeof entry !== "string") return entry;
  if (!entry.includes("/")) return { as: entry as BodyType };
  const [, json, form, multipart, text] =
    /([/+]json$)|(form-urlencoded$)|(^multipart\/form-data)|(^text\/)/i.exec(entry) ?? [];
  return { type: entry, as: json ? "json" : form ? "form" : multipart ? "multipart" : text ? "text" : "bytes" };
}

/** Chooses the entry of `accepts` that can carry the body. The caller's own `bodyType` and `Content-Type` come first. */
function accepted(call: ClientCall, accepts: readonly Accepted[]): ClientCall {
  const { body, bodyType, headers } = call;
  const usual = usualBodyType(body);
  const given = Object.entries(headers).find(([name, value]) => /^content-type$/i.test(name) && value)?.[1];
  const media = accepts.map(mediaOf);
  // Bytes are taken under any of the route's media types, and a file says its own.
  if (usual === "bytes" && !bodyType) {
    const type = (body as Blob).type ? undefined : media.find((one) => one.type && !one.type.includes("*"))?.type;
    return { ...call, headers: { "content-type": type, ...headers } };
  }
  const ways = bodyType
    ? [bodyType]
    : usual !== "json"
      ? [usual]
      : ["json", ...(isContainer(body) ? ["form", "multipart"] : ["text"])];
  const named = given
    ? [
        ...media.filter(({ type }) => type && `${given}`.toLowerCase().startsWith(type.toLowerCase())),
        mediaOf(`${given}`.split(";")[0] as Accepted),
      ]
    : [];
  const [chosen] = [
    ...named.filter(({ as }) => ways.includes(as)),
    ...ways.flatMap((way) => media.filter(({ as }) => as === way)),
  ];
  const type = given || chosen?.type?.includes("*") ? undefined : chosen?.type;
  return chosen
    ? { ...call, bodyType: chosen.as, headers: { ...headers, ...(type && { "content-type": type }) } }
    : call;
}

async function encoded(call: ClientCall, contract: Placed): Promise<ClientCall> {
  const parts: Bag = {};
  for (const part of PARTS) {
    const schema = contract[part];
    try {
      if (schema && !(call[part] instanceof FormData)) parts[part] = await encode(schema, call[part]);
    } catch (error) {
      refuse([part], `a value that its codec cannot encode: ${error}`);
    }
  }
  const sent = { ...call, ...parts };
  return contract.accepts && sent.body !== undefined ? accepted(sent, contract.accepts) : sent;
}

async function decoded(result: ClientResult, contract: Placed): Promise<ClientResult> {
  const { response, responses, errors } = contract;
  const read = async (schema: Schema | undefined, value: unknown): Promise<unknown> => {
    try {
      return schema ? await decode(schema, value) : value;
    } catch (cause) {
      return unwrap(toResult(unexpected(`A codec could not decode the answer: ${cause}`, value), result));
    }
  };
  const readDetails = async (error: ClientError): Promise<void> => {
    const schema = errors?.find(({ code, details }) => code === error.code && details)?.details;
    if (schema) Object.assign(error, { details: await read(schema, error.details) });
  };
  const bodies = bodiesOf(response ?? responses?.[result.status] ?? Object.values(responses ?? {}));
  const type = result.headers.get("content-type") ?? "";

  async function* items(stream: AsyncIterable<unknown>): AsyncGenerator<unknown> {
    const kind = type.startsWith("text/event-stream") ? "events" : "lines";
    const { events, item: line } =
      bodies.filter((body) => "content" in body).find(({ content }) => content === kind) ?? {};
    try {
      for await (const item of stream) {
        const { event, data } = Object(item) as ServerEvent;
        if (kind === "lines") yield await read(line, item);
        else yield { ...(item as ServerEvent), data: await read(events?.[event]?._zod && events[event], data) };
      }
    } catch (error) {
      if (error instanceof CallError) await readDetails(error as CallError & ClientError);
      throw error;
    }
  }

  try {
    if (!result.success) return await readDetails(result.error).then(() => result);
    if (isStream(result.data)) return { ...result, data: items(result.data) };
    // Text that `Accept` asked for is not the schema's.
    const schema = result.headers.has("reply-type") ? undefined : bodies.find((body) => "_zod" in body);
    return { ...result, data: await read(schema, result.data) };
  } catch (error) {
    return toResult(unexpected((error as CallError).message, result.data ?? result.error), result);
  }
}

/**
 * `createClient` with the contracts at hand. Answers are decoded, so a date is a `Date`, a bigint a `bigint` and a codec
 * its output, and a call may give a codec's output too. Nothing is validated: what a newer server adds passes through.
 * A union is read as the member that fits best. Where a codec's two sides have one type, a call's value counts as its output.
 * @example const client = contractClient(api, { baseUrl: "https://example.com" });
 */
export function contractClient<Api extends ContractTree>(contracts: Api, options: ClientOptions): Client<Decoded<Api>> {
  if (!options) throw new TypeError("contractClient() takes the contracts first, and then { baseUrl }");
  const placed = new Map(place(contracts, "", {}));
  const converting: Interceptor = async (call, next) => {
    const methods = [call.method, call.method === "HEAD" && "GET", "ALL"];
    const contract = methods.map((method) => placed.get(`${method} ${call.path}`)).find(Boolean);
    if (!contract) return next(call);
    // React Native's `fetch` would wait for the end of a stream that may have none.
    const bodies = bodiesOf(contract.response ?? Object.values(contract.responses ?? {}));
    const onlyStreams =
      bodies.length > 0 && bodies.every((body) => "content" in body && /events|lines/.test(body.content));
    if (onlyStreams && call.method !== "HEAD" && "polyfill" in (call.fetch ?? fetch))
      return toResult(unexpected(NO_STREAMS));
    return decoded(await next(await encoded(call, contract)), contract);
  };
  // It goes innermost, so that the user's interceptors see the program's values both ways.
  return createClient({ ...options, use: [...(options.use ?? []), converting] });
}
