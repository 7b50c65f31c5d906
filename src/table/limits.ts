import type { Limits } from "../define/settings.js";

/** Limits with every size in bytes. */
export type ResolvedLimits = { readonly [Name in keyof Limits]-?: number };

const UNITS = ["bytes", "KiB", "MiB", "GiB"];

export const DEFAULT_LIMITS: ResolvedLimits = {
  body: 1024 ** 2,
  depth: 128,
  fields: 1000,
  files: 10,
  fileSize: 25 * 1024 ** 2,
};

/** `NaN` for anything that is not a size. */
export function toBytes(size: unknown): number {
  if (typeof size === "number") return size;
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b$/i.exec(String(size)) ?? [];
  return Math.floor(Number(amount) * 1024 ** ["", "k", "m", "g"].indexOf(unit.toLowerCase()));
}

/** In the largest unit that keeps the number whole. */
export function formatBytes(bytes: number): string {
  const power = bytes === 0 ? 0 : UNITS.findLastIndex((_, index) => bytes % 1024 ** index === 0);
  return power < 0 ? `${bytes} bytes` : `${bytes / 1024 ** power} ${UNITS[power]}`;
}

export function withLimits(outer: ResolvedLimits, inner: Limits | undefined): ResolvedLimits {
  if (!inner) return outer;
  const given = Object.entries(inner).filter(([, limit]) => limit !== undefined);
  return { ...outer, ...Object.fromEntries(given.map(([name, limit]) => [name, toBytes(limit)])) };
}
