// Has recheck prove that each regular expression in `src` takes linear time.
import { readdirSync, readFileSync } from "node:fs";
import { check } from "recheck";
import ts from "typescript";

/** These meet only the developer's own definitions, at start-up. */
const NO_REQUEST_TEXT = [
  "table/path.ts",
  "define/path.ts",
  "define/place.ts",
  "server/discover.ts",
  "cli/load.ts",
  "schema/json-checks.ts",
  "schema/json-pattern.ts",
  "openapi/responses.ts",
];
/** It matches the URLs of a front end's own tests against that test's stubs. Its other expressions are checked. */
const MAY_BUILD = "client/mock.ts";

function expressionsIn(file) {
  const found = [];
  const visit = (node) => {
    if (ts.isRegularExpressionLiteral(node)) found.push(node.text);
    const isCall = ts.isNewExpression(node) || ts.isCallExpression(node);
    if (isCall && node.expression.text === "RegExp") found.push(undefined);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(`src/${file}`, "utf8"), ts.ScriptTarget.Latest));
  return found;
}

async function faultOf(literal) {
  if (literal === undefined) return "is built from text, so it cannot be checked";
  const end = literal.lastIndexOf("/");
  const { status, complexity, error } = await check(literal.slice(1, end), literal.slice(end + 1), {
    timeout: 120_000,
  });
  return status === "safe" ? undefined : `is ${status}: ${complexity?.summary ?? error?.kind}`;
}

if (!(await faultOf("/T.* \\d\\d/"))) throw new Error("The checker passes an expression that is quadratic");

const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
let [passed, failed] = [0, 0];
for (const file of files.filter((name) => !NO_REQUEST_TEXT.includes(name.replaceAll("\\", "/")))) {
  for (const literal of expressionsIn(file)) {
    if (literal === undefined && file.replaceAll("\\", "/") === MAY_BUILD) continue;
    const fault = await faultOf(literal);
    if (fault) console.log(`src/${file}: ${literal ?? "An expression"} ${fault}`);
    fault ? failed++ : passed++;
  }
}
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed > 0 ? 1 : 0);
