export { type CallResult, call } from "./call.js";
