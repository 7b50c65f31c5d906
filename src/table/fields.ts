// The fields that each kind of definition may have.
import { METHODS } from "node:http";
import { BODY_TYPES } from "../define/settings.js";
import { isErrorKind, isErrorStatus } from "../errors/kind.js";
import { LEVELS } from "../report/logger.js";
import { isSchema } from "../schema/nodes.js";
import { describe, isObject } from "../util/values.js";
import { toBytes } from "./limits.js";
import {
  flag,
  func,
  LONGEST_DELAY,
  listOf,
  object,
  once,
  or,
  type Rule,
  type Rules,
  rule,
  shape,
  text,
  whole,
} from "./rules.js";

const schema = rule("a zod 4 schema, such as z.object({ … })", isSchema);
const size = rule('a number of bytes, or text such as "5mb"', (value) => toBytes(value) >= 0);
const count = or([Number.POSITIVE_INFINITY], whole(0));
const status = whole(200, 399);

const kind: Rule = once((value, name, report) => {
  if (!isErrorKind(value)) return rule("a kind from defineError, without calling it", isErrorKind)(value, name, report);
  rule("a code that is not empty", (code) => typeof code === "string" && code !== "")(
    value.code,
    `${name}.code`,
    report,
  );
  rule("a status from 400 to 599", isErrorStatus)(value.status, `${name}.status`, report);
  or([undefined], schema)(value.details, `${name}.details`, report);
  or([undefined], schema)(value.headers, `${name}.headers`, report);
});

const mapper: Rule = (value, name, report) => {
  if (isObject(value) && typeof value.map === "function") kind(value.kind, `${name}.kind`, report);
  else report("invalid_field", `"${name}" is ${describe(value)}.`, "Give mapError(ClassOrPredicate, Kind).");
};

const middleware: Rule = (value, name, report) => {
  if (Array.isArray(value)) return listOf(middleware)(value, name, report);
  if (typeof value !== "function") {
    const fix = isObject(value) && "run" in value ? 'Move this guard to "guards".' : "Give Express middleware.";
    report("invalid_field", `"${name}" is ${describe(value)}.`, fix);
  } else if (value.length > 3) {
    const fix = 'Map errors with "catch", or put it on the app and set forwardErrors.';
    report("invalid_field", `"${name}" is error middleware, which would never run here.`, fix);
  }
};

const prefixes = listOf(shape({ path: text, params: schema }, ["path"]));

const events: Rule = (value, name, report) => {
  if (!isObject(value) || isSchema(value))
    return rule("a record of schemas by event name", () => false)(value, name, report);
  for (const [event, data] of Object.entries(value)) schema(data, `${name}.${event}`, report);
};

const contentFields = shape({ content: text, type: text, events, item: schema, ranges: flag });

const body: Rule = (value, name, report) =>
  isObject(value) && "content" in value ? contentFields(value, name, report) : schema(value, name, report);

const MEDIA_TYPE = /^(?:\*\/\*|[\w.+-]+\/(?:\*|[\w.+-]+))$/;
const isMediaType = (value: unknown): boolean => typeof value === "string" && MEDIA_TYPE.test(value);

const representations: Rule = (value, name, report) => {
  if (!isObject(value)) return rule("a record of functions by media type", () => false)(value, name, report);
  for (const [type, write] of Object.entries(value)) {
    if (isMediaType(type) && !type.includes("*") && type.toLowerCase() !== "application/json")
      func(write, `${name}.${type}`, report);
    else
      report(
        "invalid_field",
        `"${name}" has the key "${type}".`,
        'Use a media type without parameters, such as "text/csv". JSON is always offered.',
      );
  }
};

function oneOrSeveral(entry: Rule): Rule {
  return (value, name, report) => {
    if (!Array.isArray(value)) entry(value, name, report);
    else if (value.length > 0) listOf(entry)(value, name, report);
    else report("invalid_field", `"${name}" is an empty list.`, "Give at least one schema or content.* declaration.");
  };
}

const detailedResponse = shape({
  body: oneOrSeveral(body),
  as: representations,
  headers: schema,
  description: text,
  openapi: object,
});

const response = oneOrSeveral((value, name, report) =>
  (isObject(value) && !isSchema(value) && !("content" in value) ? detailedResponse : body)(value, name, report),
);

const responses: Rule = (value, name, report) => {
  if (!isObject(value) || Object.keys(value).length === 0) {
    return rule("a record of responses by status", () => false)(value, name, report);
  }
  for (const [key, spec] of Object.entries(value)) {
    if (/^[23]\d\d$/.test(key)) response(spec, `${name}.${key}`, report);
    else report("invalid_field", `"${name}" has the key ${key}.`, 'Use 200 to 399, and list failures in "errors".');
  }
};

const guardFields = shape(
  {
    run: func,
    name: text,
    params: schema,
    query: schema,
    headers: schema,
    cookies: schema,
    body: schema,
    responses,
    alternatives: listOf((value, name, report) => guard(value, name, report)),
    all: listOf((value, name, report) => guard(value, name, report)),
    challenge: text,
    scopes: listOf(text),
    errors: listOf(kind),
    deny: kind,
    security: rule("an OpenAPI security scheme", (value) => isObject(value) && typeof value.type === "string"),
    optional: flag,
    perCall: flag,
    wraps: flag,
    bodyFirst: flag,
    disabled: flag,
    at: prefixes,
  },
  ["run"],
);

const guard: Rule = once((value, name, report) => {
  if (typeof value === "function")
    report("invalid_field", `"${name}" is a function.`, 'Wrap it as guard({ run }), or move middleware to "before".');
  else if (isObject(value) && "implement" in value && !("run" in value))
    report("invalid_field", `"${name}" is a scope, not a guard.`, "Define this with the scope's route() or router().");
  else guardFields(value, name, report);
});

const bodyType = rule(`one of ${BODY_TYPES.join(", ")}`, (value) => BODY_TYPES.some((type) => type === value));

const readAs = shape(
  { type: rule('a media type without parameters, such as "text/plain"', isMediaType), as: bodyType },
  ["type", "as"],
);
const namedType = rule(
  `one of ${BODY_TYPES.join(", ")}, a media type without parameters, or { type, as }`,
  (value) => isMediaType(value) || BODY_TYPES.some((type) => type === value),
);

const accepted: Rule = (value, name, report) => (isObject(value) ? readAs : namedType)(value, name, report);

const logBody = or([true, false], shape({ redact: listOf(text) }, ["redact"]));

const LAYER: Rules = {
  guards: listOf(guard),
  before: listOf(middleware),
  middleware: listOf(middleware),
  errors: listOf(kind),
  catch: listOf(mapper),
  meta: object,
  limits: shape({ body: size, depth: whole(1), fields: count, files: count, fileSize: size }),
  timeout: or([false], whole(1, LONGEST_DELAY)),
  etag: flag,
  accepts: listOf(accepted),
  parseQuery: func,
  bodyFirst: flag,
  accessLog: flag,
  logBody,
};

const method = rule(
  'a method in capitals, such as "GET", or "ALL"',
  (value) => value === "ALL" || METHODS.some((known) => known === value),
);

const ROUTE: Rules = {
  method,
  path: text,
  handler: func,
  params: schema,
  query: schema,
  headers: schema,
  cookies: schema,
  body: schema,
  response,
  status,
  responses,
  ...LAYER,
  scope: listOf(guard),
  public: flag,
  summary: text,
  description: text,
  tags: listOf(text),
  operationId: text,
  deprecated: flag,
  hidden: flag,
  openapi: object,
  at: prefixes,
  implements: object,
  isContract: flag,
};

export const routeFields: Rule = shape(ROUTE, ["method", "path", "handler"]);
export const contractFields: Rule = shape(ROUTE, ["method", "path"]);

const routes = rule("a record or a list of routes and routers", (value) => isObject(value) || Array.isArray(value));

export const routerFields: Rule = shape(
  {
    prefix: text,
    routes,
    ...LAYER,
    public: flag,
    tags: listOf(text),
    hidden: flag,
    deprecated: flag,
    openapi: object,
    scope: listOf(guard),
    implements: object,
  },
  ["routes"],
);

const formatSchema = rule("a zod schema, or a function that gives one", (v) => isSchema(v) || typeof v === "function");

export const REPORT_OPTIONS: Rules = {
  format: shape(
    {
      error: shape({ contentType: text, status: func, body: func, schema: formatSchema }, ["body", "schema"]),
      success: shape({ body: func, schema: func }, ["body", "schema"]),
    },
    ["error"],
  ),
  catch: listOf(mapper),
  exposeErrors: flag,
  onError: func,
  logger: rule(
    `a logger with the methods ${LEVELS.join(", ")}, or false`,
    (value) => value === false || (isObject(value) && LEVELS.every((level) => typeof value[level] === "function")),
  ),
  accessLog: flag,
  logBody,
  requestId: or([true, false], func),
};

export const COMPILE_OPTIONS: Rules = {
  context: object,
  ...LAYER,
  ...REPORT_OPTIONS,
  requireAuth: flag,
  forwardErrors: flag,
  caseSensitive: flag,
  strict: flag,
};
