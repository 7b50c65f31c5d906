// Untyped, like the helpers that it shares with the library's tests, so tsc leaves this file out.
import { existsSync, readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { expectDocumented, expectValidDocument } from "../../../test/support/openapi.js";
import { draft, start } from "./support.js";

const SPECIFICATION = new URL("../../../../shared/realworld/openapi.yml", import.meta.url);

const fetchDocument = async (url: string) => JSON.parse(await (await fetch(`${url}/openapi.json`)).text());

/** The required fields at every depth of a JSON body, each with its type. */
function requiredFields(schema, path = ""): string[] {
  if (schema?.items) return requiredFields(schema.items, `${path}[]`);
  return (schema?.required ?? []).toSorted().flatMap((name) => {
    const field = schema.properties[name];
    return [`${path}.${name}: ${field.type}`, ...requiredFields(field, `${path}.${name}`)];
  });
}

function outline({ parameters, requestBody, responses, security = [{}] }) {
  const fieldsOf = (body) => requiredFields(body?.content?.["application/json"]?.schema);
  return {
    parameters: (parameters ?? [])
      .map(({ in: place, name, required, schema }) => `${place} ${name}${required ? "" : "?"}: ${schema.type}`)
      .sort(),
    body: requestBody && { required: requestBody.required, fields: fieldsOf(requestBody) },
    successes: Object.keys(responses).flatMap((status) =>
      status < "300" ? [status, fieldsOf(responses[status])] : [],
    ),
    needsToken: security.length > 0 && security.every((schemes) => "Token" in schemes),
  };
}

/** What two documents have to agree on, by method and path. */
async function outlines(document, prefix = "") {
  const validator = new Validator();
  expect(await validator.validate(document)).toEqual({ valid: true });
  const { paths } = JSON.parse(JSON.stringify(validator.resolveRefs()));
  const operations = Object.keys(paths).flatMap((path) =>
    Object.keys(paths[path]).map((method) => [`${method} ${prefix}${path}`, outline(paths[path][method])] as const),
  );
  return Object.fromEntries(operations);
}

test.skipIf(!existsSync(SPECIFICATION))("the document agrees with RealWorld's specification", async () => {
  const ours = await outlines(await fetchDocument((await start()).url));
  expect(ours).toEqual(await outlines(readFileSync(SPECIFICATION, "utf8"), "/api"));
  expect(Object.keys(ours)).toHaveLength(19);
  expect(ours["get /api/articles"]?.successes.flat()).toContain(".articles[].author.following: boolean");
});

test("the document is valid, and describes real answers", async () => {
  const { url, signUp } = await start();
  const document = await fetchDocument(url);
  await expectValidDocument(document);

  const { token } = await signUp("ann");
  const headers = { Authorization: `Token ${token}`, "Content-Type": "application/json" };
  for (const [title, status] of [
    ["Fine", 201],
    ["", 422],
  ] as const) {
    const response = await fetch(`${url}/api/articles`, {
      method: "POST",
      headers,
      body: JSON.stringify(draft(title)),
    });
    expect(response.status).toBe(status);
    await expectDocumented(document, "createArticle", response);
  }
  await expectDocumented(document, "getArticles", await fetch(`${url}/api/articles`));
  await expectDocumented(document, "getArticle", await fetch(`${url}/api/articles/nothing`));
});

test("each operation that the document says needs a token refuses a stranger, and no other does", async () => {
  const { url } = await start();
  for (const [operation, { needsToken }] of Object.entries(await outlines(await fetchDocument(url)))) {
    const [method, path] = operation.replace(/{\w+}/g, "1").split(" ");
    const { status, headers } = await fetch(url + path, { method });
    const challenged = status === 401 && headers.get("WWW-Authenticate") === 'Token realm="api"';
    expect(challenged, operation).toBe(needsToken);
  }
});
