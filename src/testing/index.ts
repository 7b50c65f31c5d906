export { type CallResult, call } from "./call.js";
export { type TestClient, testClient } from "./test-client.js";
