export type {
  BuiltInError,
  ClientCall,
  ClientError,
  ClientFailure,
  ClientOptions,
  ClientResult,
  ClientSuccess,
  Interceptor,
} from "./call.js";
export { createClient } from "./client.js";
export { matchError } from "./match-error.js";
export { mockFetch } from "./mock.js";
export type { Stubs } from "./mock-types.js";
export { type UploadProgress, uploadProgress } from "./progress.js";
export { type ReconnectOptions, reconnect } from "./reconnect.js";
export { type RetryOptions, retry } from "./retry.js";
export { isStream } from "./streams.js";
export { timeout } from "./timeout.js";
export type { Client, FailureOf, RequestOf, ResponseOf } from "./types.js";
export { CallError, unwrap } from "./unwrap.js";
