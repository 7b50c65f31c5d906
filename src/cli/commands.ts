import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { readText } from "../input/text.js";
import { DOCS_OPTIONS, documentOf, type OpenApiDocument } from "../openapi/document.js";
import { operation } from "../result/result.js";
import { formatRoutes } from "../server/banner.js";
import { SERVER_OPTIONS } from "../server/options.js";
import { type DefinitionProblem, formatProblem } from "../table/problems.js";
import { describeTable } from "../table/table.js";
import { HELP, type Invocation, parseInvocation, UsageError } from "./arguments.js";
import { isDefinitionError, load } from "./load.js";

export interface Ending {
  readonly code: 0 | 1 | 2;
  readonly stdout?: string;
  readonly stderr?: string;
}

/** The export may be what an app gives to `serve` or `docs`. */
const ANY_OPTIONS = { ...SERVER_OPTIONS, ...DOCS_OPTIONS };

/** Compares data rather than text, so that a formatter or a change of line endings does not make a file stale. */
function isCurrent(file: string, document: OpenApiDocument): boolean {
  const stored = operation((): unknown => JSON.parse(readText(readFileSync(file), undefined)))();
  return isDeepStrictEqual(stored.data, document);
}

function deliver(document: OpenApiDocument, { out, check }: Invocation): Ending {
  const text = `${JSON.stringify(document, null, 2)}\n`;
  if (out === undefined) return { code: 0, stdout: text };
  if (check && isCurrent(out, document)) return { code: 0, stdout: `${out} is up to date.\n` };
  if (check) {
    return {
      code: 1,
      stderr: `${out} is ${existsSync(out) ? "out of date" : "missing"}. Run the command without --check.\n`,
    };
  }
  try {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, text);
  } catch (error) {
    throw new UsageError(`${out} cannot be written: ${(error as Error).message}`);
  }
  return { code: 0, stdout: `Wrote ${out}.\n` };
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

async function perform(invocation: Invocation): Promise<Ending> {
  const { tree, options } = await load(invocation);
  const { rows, warnings } = describeTable(
    tree,
    options,
    ANY_OPTIONS,
    invocation.command === "check" ? "check" : "describe",
  );
  const warned = (all: readonly DefinitionProblem[]): string =>
    all.map((one) => `Warning:\n${formatProblem(one)}\n\n`).join("");
  const ofDocument: DefinitionProblem[] = [];
  if (invocation.command === "openapi") {
    const ending = deliver(documentOf(rows, options, ofDocument), invocation);
    return { ...ending, stderr: warned(ofDocument) + (ending.stderr ?? "") };
  }
  if (invocation.command === "routes") return { code: 0, stdout: formatRoutes(rows) };
  // An app need not have a document, so only that command refuses what stands in the way of one.
  operation(documentOf)(rows, options, ofDocument);
  const all = [...warnings, ...ofDocument];
  return {
    code: 0,
    stdout: `${count(rows.length, "route")}, no problems, ${count(all.length, "warning")}.\n`,
    stderr: warned(all),
  };
}

export async function runCommand(args: string[]): Promise<Ending> {
  try {
    const invocation = parseInvocation(args);
    return invocation === "help" ? { code: 0, stdout: HELP } : await perform(invocation);
  } catch (error) {
    if (error instanceof UsageError) return { code: 2, stderr: `routeform: ${error.message}\n` };
    if (isDefinitionError(error)) return { code: 1, stderr: error.message };
    throw error;
  }
}
