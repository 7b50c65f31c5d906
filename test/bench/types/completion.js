// What a person feels: the wait for the list of fields after typing in a handler.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { CURSOR } from "./stacks/plain.js";

/** Opens a project as an editor would. Gives a function that edits its last handler, and times the completion, in ms. */
export function openEditor(folder) {
  const config = JSON.parse(readFileSync(join(folder, "tsconfig.json"), "utf8"));
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
  const edited = fileNames.findLast((name) => readFileSync(name, "utf8").includes(CURSOR));
  const source = readFileSync(edited, "utf8");
  const at = source.lastIndexOf(CURSOR);
  let edits = 0;
  const textOf = (name) =>
    name === edited ? source.slice(0, at) + " ".repeat(edits) + source.slice(at) : ts.sys.readFile(name);
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCurrentDirectory: () => folder,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => fileNames,
    getScriptVersion: (name) => String(name === edited ? edits : 0),
    getScriptSnapshot: (name) => (ts.sys.fileExists(name) ? ts.ScriptSnapshot.fromString(textOf(name)) : undefined),
  });
  return () => {
    edits++;
    const started = performance.now();
    const { entries } = service.getCompletionsAtPosition(edited, at, {});
    const elapsed = performance.now() - started;
    assert.match(entries.map(({ name }) => name).join(), /^count,title\d+$/);
    return elapsed;
  };
}
