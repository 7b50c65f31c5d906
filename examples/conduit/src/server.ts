import { type Logger, type RunningServer, reply, route, router, serve } from "routeform";
import { docs } from "routeform/openapi";
import { api } from "./api.js";
import { openLoginLimit } from "./auth/login-limit.js";
import { storedSecret } from "./auth/secret.js";
import { createTokens } from "./auth/tokens.js";
import type { Config } from "./config.js";
import { openDatabase } from "./db/open.js";
import { format } from "./format.js";
import { probes } from "./probes.js";

const info = {
  title: "Conduit",
  version: "1.0.0",
  description: "The RealWorld API. Register, then authorize with `Token <the token you were given>`.",
};

const home = route({ method: "GET", path: "/", handler: () => reply.redirect("/docs") });
const site = router({ routes: [api, router({ public: true, routes: [probes, home, docs(api, { info })] })] });

/** Opens what the routes need, and serves them. Closing the server closes the rest. */
export async function startConduit(config: Config, logger: Logger): Promise<RunningServer> {
  const db = await openDatabase(config, logger);
  const tokens = createTokens(config.JWT_SECRET ?? (await storedSecret(db)));
  const loginLimit = await openLoginLimit(config, logger);

  return serve(site, {
    context: { db, tokens, loginLimit },
    requireAuth: true,
    format,
    logger,
    host: config.HOST,
    port: config.PORT,
    // Front ends live on other origins, and no cookie carries a login.
    cors: true,
    hooks: {
      // `req.ip` reads X-Forwarded-For only on connections from these addresses.
      onApp: (app) => app.set("trust proxy", config.TRUST_PROXY),
      onClose: async () => {
        loginLimit.close();
        await db.destroy();
      },
    },
  });
}
