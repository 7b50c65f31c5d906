import type { ClientOptions } from "../client/call.js";
import { createClient } from "../client/client.js";
import type { Client } from "../client/types.js";
import type { Guards } from "../define/guard-order.js";
import type { OptionsFor, Standalone } from "../define/options.js";
import type { Tree } from "../define/router.js";
import type { ServerOptions } from "../server/options.js";
import { type ServeOptions, startServer } from "../server/serve.js";
import { keepingCookies } from "./cookie-jar.js";

/** A client whose server is its own. */
export interface TestClient<Api, Options = unknown> extends Client<Api, Options> {
  readonly url: string;
  /** Stops the server. One that is left running does not keep the process alive. */
  readonly close: () => Promise<void>;
}

/** What `testClient` takes beyond the options of `compile`. */
export interface TestClientOptions extends Omit<ServerOptions, "port" | "host" | "path" | "https"> {
  /** For the client: headers to send with every request, say. */
  readonly client?: Omit<ClientOptions, "baseUrl">;
  /** Sends back the cookies that the server sets, as a browser would. */
  readonly keepCookies?: boolean;
}

/**
 * Serves a tree on a free loopback port, and gives its typed client. It logs only faults.
 * It takes the options of `serve`, except those that say where to listen.
 * @example const client = await testClient(api, { context: { users } });
 */
export function testClient<T extends Tree>(tree: Standalone<T>): Promise<TestClient<T, { guards: readonly [] }>>;
export function testClient<T extends Tree, const G extends Guards = readonly []>(
  tree: T,
  options: OptionsFor<T, G, TestClientOptions>,
): Promise<TestClient<T, { guards: G }>>;
export async function testClient(tree: Tree, ...[given = {}]: unknown[]): Promise<unknown> {
  const { client, keepCookies, ...options } = given as ServeOptions & TestClientOptions;
  const shutdown = { timeout: 1000, signals: false, ...options.shutdown };
  const { url, server, close } = await startServer(
    tree,
    { accessLog: false, ...options, shutdown, port: 0, host: "127.0.0.1", path: undefined },
    false,
  );
  server.unref();
  const send = client?.fetch ?? fetch;
  return { ...createClient({ ...client, baseUrl: url, fetch: keepCookies ? keepingCookies(send) : send }), url, close };
}
