import { fileURLToPath } from "node:url";
import { fail, ok, type Result } from "routeform";
import { z } from "zod";

const Address = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], "Expected an IP address or a subnet");

const Environment = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: z.coerce.number().int().min(0).max(65_535).default(3000),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "Expected a postgres:// URL")
    .optional(),
  SQLITE_FILE: z.string().default(fileURLToPath(new URL("../data/conduit.db", import.meta.url))),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: "Expected a redis:// or rediss:// URL" }).optional(),
  JWT_SECRET: z.string().min(32).optional(),
  TRUST_PROXY: z
    .string()
    .transform((list) => list.split(",").map((address) => address.trim()))
    .pipe(z.array(Address))
    .default([]),
  LOGINS_PER_MINUTE: z.coerce.number().int().min(1).default(20),
  LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
});

export type Config = z.output<typeof Environment>;

/** Reads the settings, or says what is wrong with each. An empty variable counts as unset. */
export function readConfig(env: NodeJS.ProcessEnv): Result<Config, string> {
  const parsed = Environment.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value)));
  return parsed.success ? ok(parsed.data) : fail(z.prettifyError(parsed.error));
}
