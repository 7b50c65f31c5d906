import type { ReportOptions } from "../define/options.js";
import { type Format, problemDetails } from "../errors/format.js";
import { lateLogger } from "../report/console.js";
import { type Logger, silent } from "../report/logger.js";
import { withFieldsFirst } from "../report/winston.js";
import type { ResolvedRoute } from "../table/resolved-route.js";

/** Report options with their defaults in place. */
export interface Reporting {
  readonly format: Format;
  readonly logger: Logger;
  readonly exposeErrors: boolean;
  readonly forwardErrors: boolean;
  readonly onError: ReportOptions["onError"];
  readonly accessLog: boolean;
  /** The names to redact, in lower case, if bodies are logged. */
  readonly logBody: ReadonlySet<string> | undefined;
  readonly requestId: NonNullable<ReportOptions["requestId"]>;
}

/** The reporting of a route that has a `logBody` or an `accessLog` of its own, or from its routers. */
export function reportingFor(
  { logBody, redact, accessLog }: ResolvedRoute,
  reporting: Reporting,
  options: ReportOptions,
): Reporting {
  if (!logBody && !reporting.logBody && !accessLog) return reporting;
  return {
    ...reporting,
    accessLog: reporting.accessLog || (reporting.logger !== silent && (accessLog ?? options.accessLog !== false)),
    logBody: logBody ? new Set(redact.map((name) => name.toLowerCase())) : undefined,
  };
}

export function resolveReporting(options: ReportOptions & { readonly forwardErrors?: boolean }): Reporting {
  const { logger = lateLogger(), logBody } = options;
  const redact = typeof logBody === "object" ? logBody.redact : [];
  return {
    format: options.format ?? problemDetails,
    logger: logger ? withFieldsFirst(logger) : silent,
    exposeErrors: options.exposeErrors ?? false,
    forwardErrors: options.forwardErrors ?? false,
    onError: options.onError,
    accessLog: logger !== false && (options.accessLog ?? Boolean(logBody)),
    logBody: logBody ? new Set(redact.map((name) => name.toLowerCase())) : undefined,
    requestId: options.requestId ?? true,
  };
}
