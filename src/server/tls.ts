import { readFile } from "node:fs/promises";
import type { ServerOptions as TlsOptions } from "node:https";
import { resolve } from "node:path";
import { type DefinitionError, definitionError } from "../table/problems.js";
import { lazyRequire } from "../util/lazy-require.cjs";

function unusable(found: string, fix: string, cause?: unknown): DefinitionError {
  return definitionError({ code: "unusable_certificate", where: "options", found, fix }, cause);
}

async function load<T>(value: T, name: string): Promise<T | Buffer> {
  if (typeof value !== "string" || value.includes("-----BEGIN")) return value;
  try {
    return await readFile(value);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // Long text is a key without its PEM lines rather than a path, and must not be printed.
    const what = value.length < 200 && !value.includes("\n") ? `The file ${resolve(value)}` : "The text";
    const found = `${what} in "https.${name}" cannot be read (${code}).`;
    throw unusable(found, "Give PEM text, or the path of a PEM file that this user may read.");
  }
}

/** Reads the files that the options name, and makes sure that the key and the certificate work together. */
export async function loadTls(given: TlsOptions): Promise<TlsOptions> {
  if (!(given.key && given.cert) && !given.pfx && !given.SNICallback) {
    throw unusable(`"https.${given.key ? "cert" : "key"}" is missing.`, 'Give both "key" and "cert".');
  }
  const tls = {
    ...given,
    key: await load(given.key, "key"),
    cert: await load(given.cert, "cert"),
    ca: await load(given.ca, "ca"),
  };
  try {
    lazyRequire.tls().createSecureContext(tls);
  } catch (error) {
    const fix = 'Check that both are PEM, that they belong together, and that an encrypted key has its "passphrase".';
    throw unusable(`The key and the certificate cannot be used: ${(error as Error).message}.`, fix, error);
  }
  return tls;
}
