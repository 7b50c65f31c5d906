import type { ClientError, ClientFailure, ClientSuccess } from "./call.js";

/** A call's `error` as an `Error`, with all of its fields and the response's `headers`. `unwrap`, queries and streams throw it. */
export class CallError extends Error {
  override readonly name: string = "CallError";
  declare readonly code: string;
  declare readonly status: number;
  declare readonly headers: Headers;

  constructor({
    error,
    headers,
  }: Pick<ClientFailure<ClientError>, "error" | "headers"> & Partial<ClientFailure<ClientError>>) {
    super(error.message);
    Object.defineProperty(Object.assign(this, error), "headers", { value: headers });
  }
}

/**
 * Gives a call's `data`, or throws its `error` as a `CallError`.
 * @example const task = unwrap(await client.get("/tasks/:id", { params: { id: 7 } }));
 */
export function unwrap<Result extends ClientSuccess<unknown> | ClientFailure<ClientError>>(
  result: Result,
): Extract<Result, { readonly success: true }>["data"] {
  if (result.success) return result.data;
  throw new CallError(result);
}
