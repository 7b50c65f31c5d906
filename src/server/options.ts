import type { Server } from "node:http";
import type { ServerOptions as TlsOptions } from "node:https";
import type { Express, RequestHandler } from "express";
import {
  flag,
  func,
  LONGEST_DELAY,
  listOf,
  object,
  or,
  type Rule,
  type Rules,
  rule,
  shape,
  text,
  whole,
} from "../table/rules.js";

/** A server that is listening. */
export interface RunningServer {
  /** With no trailing slash. On a Unix socket, `http+unix://` and the percent-encoded path. */
  readonly url: string;
  /** 0 on a Unix socket. */
  readonly port: number;
  readonly app: Express;
  readonly server: Server;
  /** Shuts down gracefully. Every call gives the same promise. */
  readonly close: () => Promise<void>;
}

/** The stages of a server's life, in order. Each may be async. */
export interface ServerHooks {
  /** Before the routes are mounted: for settings, a view engine and app-wide middleware. */
  readonly onApp?: (app: Express) => unknown;
  /** Before it listens: for timeouts and WebSockets. */
  readonly onServer?: (server: Server) => unknown;
  /** After the routes and before the fallback: for plain Express routes and error middleware. */
  readonly onRoutes?: (app: Express) => unknown;
  /** Once it accepts connections. */
  readonly onListen?: (running: RunningServer) => unknown;
  /** First at shutdown, while requests are still served: for closing WebSockets. It counts towards `shutdown.timeout`. */
  readonly onShutdown?: () => unknown;
  /** After the last request: for closing pools. */
  readonly onClose?: () => unknown;
}

/** The options of the `cors` package. */
export interface CorsOptions {
  readonly origin?:
    | boolean
    | string
    | RegExp
    | readonly (string | RegExp)[]
    | ((origin: string | undefined, decide: (error: Error | null, allow?: boolean | string) => void) => void);
  /** Default: the usual six, and any other that a route has. */
  readonly methods?: string | readonly string[];
  readonly allowedHeaders?: string | readonly string[];
  /** Beside the headers that routes declare, and `X-Request-Id`, `Content-Disposition`, `Reply-Type`, `Retry-After` and `ETag`. */
  readonly exposedHeaders?: string | readonly string[];
  readonly credentials?: boolean;
  /** Seconds. */
  readonly maxAge?: number;
}

export interface ShutdownOptions {
  /**
   * Milliseconds that `onShutdown`, requests and upgraded sockets get to finish before they are cut. Default 10,000.
   * The default logger waits until the same deadline for a slow reader of standard output.
   */
  readonly timeout?: number;
  /**
   * Whether SIGTERM, SIGINT and uncaught errors shut the server down and end the process. Default `true`. A second Ctrl+C
   * exits at once, and an `onClose` that hangs exits with 1. An uncaught error also goes to standard error, unless the
   * default logger has written it. `close()` removes the listeners.
   */
  readonly signals?: boolean;
}

/** What `serve` takes beyond the options of `compile`. */
export interface ServerOptions {
  /** 0 picks a free one. Text is read as a number, so `process.env.PORT` will do. Default 3000. */
  readonly port?: number | string | undefined;
  /** Default: every interface. */
  readonly host?: string | undefined;
  /** A Unix socket or a Windows pipe to listen on, in place of `port` and `host`. */
  readonly path?: string | undefined;
  /** Node's TLS options. `key`, `cert`, `ca`, `crl` and `pfx` may be file paths, alone or in lists. */
  readonly https?: TlsOptions | undefined;
  /** An existing app to adopt. Its own middleware and routes come first, ahead of `before` too. */
  readonly app?: Express;
  /** `true` allows any origin. */
  readonly cors?: boolean | CorsOptions;
  /** Answers in place of the 404. */
  readonly notFound?: RequestHandler;
  /** Functions for the stages of the server's life, from `onApp` to `onClose`. */
  readonly hooks?: ServerHooks;
  /** By default SIGTERM and SIGINT start a shutdown, and requests get 10 seconds to finish. */
  readonly shutdown?: ShutdownOptions;
  /** Prints the address and the route table. Default: on a terminal. */
  readonly banner?: boolean;
}

const port = rule(
  "a whole number from 0 to 65535",
  (value) =>
    (typeof value === "number" || typeof value === "string") && /^\d+$/.test(`${value}`) && Number(value) < 65536,
);

const names: Rule = (value, name, report) =>
  typeof value === "string" ? undefined : listOf(text)(value, name, report);

const origin = rule(
  "true, an origin, a RegExp, a list of them, or a function",
  (value) =>
    ["boolean", "string", "function"].includes(typeof value) || value instanceof RegExp || Array.isArray(value),
);

export const SERVER_OPTIONS: Rules = {
  port,
  host: text,
  path: text,
  https: object,
  app: rule("an Express 5 app", (value) => typeof value === "function" && "router" in value && "settings" in value),
  cors: or(
    [true, false],
    shape({
      origin,
      methods: names,
      allowedHeaders: names,
      exposedHeaders: names,
      credentials: flag,
      maxAge: whole(0),
    }),
  ),
  notFound: func,
  hooks: shape({ onApp: func, onServer: func, onRoutes: func, onListen: func, onShutdown: func, onClose: func }),
  shutdown: shape({ timeout: whole(0, LONGEST_DELAY), signals: flag }),
  banner: flag,
};
