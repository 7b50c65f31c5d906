import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expect } from "vitest";

/** Checks a document against OpenAPI's own schema, and follows every reference. */
export async function expectValidDocument(document, version = "3.1") {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe(version);
  validator.resolveRefs();
}

/** Checks a real response against what the document says of its operation. */
export async function expectDocumented(document, operationId, response) {
  const operation = Object.values(document.paths)
    .flatMap(Object.values)
    .find((one) => one.operationId === operationId);
  const described = operation.responses[response.status];
  expect(described, `${operationId} ${response.status}`).toBeDefined();
  for (const [name, { required }] of Object.entries(described.headers ?? {}))
    if (required) expect(response.headers.has(name), name).toBe(true);
  const text = await response.text();
  if (!described.content) return expect(text).toBe("");
  const { schema } = described.content[response.headers.get("content-type").split(";")[0]];
  const validate = addFormats(new Ajv2020({ strict: false })).compile({ ...schema, components: document.components });
  expect(validate(JSON.parse(text)) || validate.errors).toBe(true);
  expect(validate("something else")).toBe(false);
}
