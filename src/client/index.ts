export { createClient } from "./client.js";
export { matchError } from "./match-error.js";
export type { BuiltInError, Client, ClientError, ClientFailure, ClientOptions, ClientSuccess } from "./types.js";
