export { type Content, content } from "../define/content.js";
export { type Contract, type ContractRouter, contract, contractRouter as router } from "../define/contract.js";
export type { Answer, Offers } from "../define/response.js";
export {
  type ApiError,
  defineError,
  type ErrorKind,
  type ErrorOf,
  type SendsHeaders,
  type SentAs,
} from "../errors/kind.js";
export * from "../errors/standard.js";
export { contractClient } from "./client.js";
export type { Decoded } from "./decoded.js";
