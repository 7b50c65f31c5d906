export { createQueries } from "./queries.js";
export type { Queries, QueriesOptions } from "./types.js";
