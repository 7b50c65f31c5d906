import { type Client, type ClientOptions, createClient } from "routeform/client";
import type { api } from "./api.js";
import { ErrorBody } from "./format.js";

export type ConduitClient = Client<typeof api>;

/** RealWorld's error body has no code, so the status stands for it. */
const CODES: Record<number, string> = {
  401: "unauthorized",
  403: "forbidden",
  404: "not_found",
  413: "payload_too_large",
  415: "unsupported_media_type",
  422: "unprocessable_entity",
  429: "too_many_requests",
  500: "internal_server_error",
};

const readError: ClientOptions["readError"] = (body, status) => {
  const code = CODES[status];
  const sentences = ErrorBody.safeParse(body).data?.errors.body;
  return code && sentences ? { code, message: sentences.join("\n") } : undefined;
};

/** The typed client, logged in if it is given a token. It imports none of the server's code. */
export function conduitClient(baseUrl: string, token?: string): ConduitClient {
  return createClient<typeof api>({ baseUrl, readError, headers: { Authorization: token && `Token ${token}` } });
}
