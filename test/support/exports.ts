import { join } from "node:path";
import ts from "typescript";
import { root } from "./process.js";

const ENTRIES = ["", "/client", "/openapi", "/testing", "/contract", "/query"];
const files = ENTRIES.map((entry) => join(root, `dist${entry}/index.d.ts`));
const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] });
const checker = program.getTypeChecker();

function describe(alias) {
  const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
  return {
    name: alias.name,
    symbol,
    isValue: Boolean(symbol.flags & ts.SymbolFlags.Value),
    doc: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
  };
}

/** What each entry point of the build exports, by the name that users import it with. */
export const exported = Object.fromEntries(
  files.map((file, index) => [
    `routeform${ENTRIES[index]}`,
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(describe),
  ]),
);
