export { type CallResult, call } from "./call.js";
export { type TestClient, type TestClientOptions, testClient } from "./test-client.js";
