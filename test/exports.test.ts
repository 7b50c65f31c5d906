// What is exported is kept for good, so a change here is a decision.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { exported } from "./support/exports.js";
import { root } from "./support/process.js";

test("the export list", () => {
  const names = (list, isValue) =>
    list
      .filter((one) => one.isValue === isValue)
      .map(({ name }) => name)
      .sort()
      .join(" ");
  const [main, client, openapi, testing, contract, query] = Object.values(exported).map((list) => ({
    values: names(list, true),
    types: names(list, false),
  }));
  expect({ main, client, openapi, testing, contract, query }).toMatchInlineSnapshot(`
    {
      "client": {
        "types": "BuiltInError Client ClientCall ClientError ClientFailure ClientOptions ClientResult ClientSuccess FailureOf Interceptor ReconnectOptions RequestOf ResponseOf RetryOptions Stubs UploadProgress",
        "values": "CallError createClient isStream matchError mockFetch reconnect retry timeout unwrap uploadProgress",
      },
      "contract": {
        "types": "Answer ApiError Content Contract ContractRouter Decoded ErrorKind ErrorOf Offers SendsHeaders SentAs",
        "values": "BadGateway BadRequest Conflict Forbidden GatewayTimeout Gone InternalServerError MethodNotAllowed NotAcceptable NotFound NotImplemented PayloadTooLarge PaymentRequired PreconditionFailed RangeNotSatisfiable RequestTimeout ServiceUnavailable TooManyRequests Unauthorized UnprocessableEntity UnsupportedMediaType content contract contractClient defineError router",
      },
      "main": {
        "types": "AlsoAnswers Answer AnyGuard AnyRoute AnyRouter ApiError CompileOptions Content DefinitionProblem DiscoverOptions ErrorKind ErrorMapper ErrorOf Events Failure FallbackOptions FaultyRequest Format Guard GuardInput Handler HandlerInput Issue Limiter Limits Lines ListedRoute Log Logger Next Offers OperationResult Place Problem Provided ReadsBody ReadsHeaders ReadsQuery Reply Result Route RouteMeta Router RunningServer Scope SecurityScheme SendsHeaders SentAs ServeOptions ServerEvent Session StoredAnswer Success Take",
        "values": "BadGateway BadRequest Conflict DefinitionError Forbidden GatewayTimeout Gone HttpError InternalServerError MethodNotAllowed NotAcceptable NotFound NotImplemented PayloadTooLarge PaymentRequired PreconditionFailed RangeNotSatisfiable RequestTimeout ServiceUnavailable TooManyRequests Unauthorized UnprocessableEntity UnsupportedMediaType all anyOf apiKey basic bearer chain compile content contextOf createLogger csrf defineError discover envelope fail fallback fromResult guard listRoutes mapError matchError ok operation provider rateLimit reply requireScopes route router scope serve session signedCookie unwrap when",
      },
      "openapi": {
        "types": "DocsOptions OpenApiDocument OpenApiOptions",
        "values": "docs openapi",
      },
      "query": {
        "types": "Queries QueriesOptions",
        "values": "createQueries",
      },
      "testing": {
        "types": "CallResult TestClient TestClientOptions",
        "values": "call testClient",
      },
    }
  `);
});

test("every export has TSDoc", () => {
  expect(
    Object.values(exported)
      .flat()
      .filter(({ doc }) => doc.length < 10)
      .map(({ name }) => name),
  ).toEqual([]);
});

test("no declaration holds `any`", () => {
  const files = readdirSync(join(root, "dist"), { recursive: true }).filter((file) => file.endsWith(".d.ts"));
  const code = (file) => readFileSync(join(root, "dist", file), "utf8").replace(/\/\*.*?\*\/|"[^"\n]*"/gs, "");
  expect(files.length).toBeGreaterThan(50);
  expect(files.filter((file) => /\bany\b/.test(code(file)))).toEqual([]);
});

test("the declarations that browsers import need neither Node's types nor Express's", () => {
  const entries = ["contract", "client", "query"].map((name) => join(root, `dist/${name}/index.d.ts`));
  const lib = ["lib.es2023.d.ts", "lib.dom.d.ts"];
  const browser = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, strict: true, types: [], lib });
  const files = browser.getSourceFiles();
  expect(files.map(({ fileName }) => fileName).filter((name) => name.includes("/@types/"))).toEqual([]);
  const ours = files.filter(({ fileName }) => !fileName.includes("/node_modules/"));
  expect(ours.length).toBeGreaterThan(entries.length);
  expect(ours.flatMap((file) => browser.getSemanticDiagnostics(file)).map((one) => one.messageText)).toEqual([]);
});
