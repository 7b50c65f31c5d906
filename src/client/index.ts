export { createClient } from "./client.js";
export type { BuiltInError, Client, ClientError, ClientFailure, ClientOptions, ClientSuccess } from "./types.js";
