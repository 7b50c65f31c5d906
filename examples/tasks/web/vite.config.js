export default {
  // `npm run dev` sends the API's requests to a server that is already running.
  server: { proxy: { "/api": { target: "http://127.0.0.1:3000" } } },
  // routeform is linked from this checkout, which has a zod of its own.
  resolve: { dedupe: ["zod"] },
  build: {
    rolldownOptions: {
      // TanStack Query marks its files with "use client", which means nothing without server components.
      onLog: (level, log, print) => log.code === "MODULE_LEVEL_DIRECTIVE" || print(level, log),
    },
  },
};
