// Reading stops by throwing one of these. They are values, so a refusal costs no stack trace.
import type { ApiError } from "../errors/kind.js";
import { LimitExceeded, MalformedBody } from "../errors/refusals.js";
import { PayloadTooLarge, UnsupportedMediaType } from "../errors/standard.js";
import { formatBytes, type ResolvedLimits } from "../table/limits.js";

export function malformed(message: string): ApiError {
  return MalformedBody({ message });
}

export function unsupported(message: string): ApiError {
  return UnsupportedMediaType({ message });
}

export function tooLarge(what: string, limit: "body" | "fileSize", limits: ResolvedLimits): ApiError {
  return PayloadTooLarge({ message: `${what} is over the "${limit}" limit of ${formatBytes(limits[limit])}` });
}

export function tooMany(what: string, limit: "depth" | "fields" | "files", limits: ResolvedLimits): ApiError {
  const excess = limit === "depth" ? "is nested deeper" : `has more ${limit}`;
  return LimitExceeded({ message: `${what} ${excess} than the "${limit}" limit of ${limits[limit]}` });
}
