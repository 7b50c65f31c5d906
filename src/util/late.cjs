// What most programs never use, loaded at its first use. Only `require` can do that at once and still be seen by a
// user's bundler, which is why this one file is CommonJS.
exports.late = {
  busboy: () => require("@fastify/busboy"),
  contentDisposition: () => require("content-disposition"),
  cors: () => require("cors"),
  https: () => require("node:https"),
  pino: () => require("pino"),
  tls: () => require("node:tls"),
};
