import { existsSync } from "node:fs";
import { parseArgs } from "node:util";

export const HELP = `Usage: routeform <command> [FILE] [options]

Loads the tree of routes or contracts that a JavaScript or TypeScript file exports. FILE defaults to src/api.ts.

Commands:
  routes FILE     Print the route table
  check FILE      Report every problem and warning in the definitions
  openapi FILE    Print the OpenAPI document

Options:
  --export NAME   The export that holds the tree (default: the default export, or the one that holds all others)
  --options NAME  The export that holds the options of compile() or openapi(), such as requireAuth
  --out F         openapi: write the document to the file F
  --check         openapi: write nothing, and fail if F is out of date
  -h, --help      Print this text

Exit codes: 0 done, 1 problems found or F out of date, 2 wrong usage or FILE cannot be loaded
`;

/** A mistake in how the command was called, as opposed to one in the routes. */
export class UsageError extends Error {}

const USUAL_FILES = ["src/api.ts", "src/api.js"];

const COMMANDS = ["routes", "check", "openapi"] as const;

export interface Invocation {
  readonly command: (typeof COMMANDS)[number];
  readonly file: string;
  readonly export?: string | undefined;
  readonly options?: string | undefined;
  readonly out?: string | undefined;
  readonly check?: boolean | undefined;
}

function wrong(message: string): UsageError {
  return new UsageError(`${message}\nRun "routeform --help" for usage.`);
}

const OPTIONS = {
  export: { type: "string" },
  options: { type: "string" },
  out: { type: "string" },
  check: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

function split(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw wrong((error as Error).message.replace(/\. To specify a positional.*/s, "."));
  }
}

export function parseInvocation(args: string[]): Invocation | "help" {
  const { values, positionals } = split(args);
  if (values.help) return "help";
  const [name, file = USUAL_FILES.find(existsSync), extra] = positionals;
  const command = COMMANDS.find((known) => known === name);
  if (!command)
    throw wrong(`${name ? `"${name}" is not a command` : "No command was given"}. Use ${COMMANDS.join(", ")}.`);
  if (file === undefined)
    throw wrong(`"${command}" needs the file that exports the routes, since there is no src/api.ts.`);
  if (extra !== undefined) throw wrong(`"${extra}" is one argument too many.`);
  if (command !== "openapi" && (values.out !== undefined || values.check))
    throw wrong('--out and --check go with "openapi".');
  if (values.check && !values.out) throw wrong("--check needs --out, the file to compare with.");
  return { command, file, ...values };
}
