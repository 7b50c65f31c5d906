// The built library, which is what users run. Its zod and Express are the root's, as the peers' are.
export * from "../../../dist/index.js";
