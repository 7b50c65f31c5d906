import { readFile } from "node:fs/promises";
import type { ServerOptions as TlsOptions } from "node:https";
import { resolve } from "node:path";
import { type DefinitionError, definitionError } from "../table/problems.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { isPlainObject } from "../util/values.js";

function unusable(found: string, fix: string, cause?: unknown): DefinitionError {
  return definitionError({ code: "unusable_certificate", where: "options", found, fix }, cause);
}

/** Each field that takes a file's contents, and where an object in its list holds them. */
const FILES = { key: "pem", cert: "", ca: "", crl: "", pfx: "buf" } as const;

async function load(value: unknown, name: keyof typeof FILES): Promise<unknown> {
  if (Array.isArray(value)) return Promise.all(value.map((one) => load(one, name)));
  if (isPlainObject(value)) return { ...value, [FILES[name]]: await load(value[FILES[name]], name) };
  if (typeof value !== "string" || value === "" || value.includes("-----BEGIN")) return value;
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
  const tls: TlsOptions = { ...given };
  for (const name of Object.keys(FILES) as (keyof typeof FILES)[])
    Object.assign(tls, { [name]: await load(given[name], name) });
  // Node skips what it cannot read there, and would then turn every client away.
  if (
    tls.ca &&
    tls.requestCert &&
    tls.rejectUnauthorized !== false &&
    ![tls.ca].flat().some((one) => Buffer.from(one).includes("CERTIFICATE-----"))
  ) {
    throw unusable(
      '"https.ca" holds no certificate, so no client could connect.',
      "Give certificates as PEM, not DER.",
    );
  }
  try {
    lazyRequire.tls().createSecureContext(tls);
  } catch (error) {
    const fix = 'Check that both are PEM, that they belong together, and that an encrypted key has its "passphrase".';
    throw unusable(`The key and the certificate cannot be used: ${(error as Error).message}.`, fix, error);
  }
  return tls;
}
