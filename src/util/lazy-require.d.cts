export declare const lazyRequire: {
  readonly busboy: () => typeof import("@fastify/busboy");
  readonly contentDisposition: () => typeof import("content-disposition");
  readonly cors: () => typeof import("cors");
  readonly https: () => typeof import("node:https");
  readonly pino: () => typeof import("pino");
  readonly tls: () => typeof import("node:tls");
};
