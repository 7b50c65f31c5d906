// What most programs never use, loaded at its first use. Only `require` can do that at once and still be seen by a
// user's bundler, which is why this one file is CommonJS.

/** `require` looks at the disk even for a package that it has loaded. */
function kept(load) {
  let loaded;
  return () => (loaded ??= load());
}

exports.lazyRequire = {
  busboy: kept(() => require("@fastify/busboy")),
  contentDisposition: kept(() => require("content-disposition")),
  cors: kept(() => require("cors")),
  https: kept(() => require("node:https")),
  pino: kept(() => require("pino")),
  tls: kept(() => require("node:tls")),
};
