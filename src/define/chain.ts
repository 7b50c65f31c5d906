export type { Guards } from "./guard-order.js";
