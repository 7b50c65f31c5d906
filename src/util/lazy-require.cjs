// What most programs never use, loaded at its first use. Only `require` can do that at once and still be seen by a
// user's bundler, which is why this one file is CommonJS.

/** Node takes a package.json that it could not open for a missing one, for good. So it must not try without a descriptor. */
function needDescriptor() {
  const { closeSync, openSync } = require("node:fs");
  try {
    closeSync(openSync(process.execPath));
  } catch (error) {
    if (error.code === "EMFILE" || error.code === "ENFILE") throw error;
  }
}

/** `require` looks at the disk even for a package that it has loaded. */
function kept(load) {
  let loaded;
  return () => {
    if (!loaded) needDescriptor();
    loaded ??= load();
    return loaded;
  };
}

exports.lazyRequire = {
  busboy: kept(() => require("@fastify/busboy")),
  contentDisposition: kept(() => require("content-disposition")),
  cors: kept(() => require("cors")),
  https: kept(() => require("node:https")),
  pino: kept(() => require("pino")),
  tls: kept(() => require("node:tls")),
};
