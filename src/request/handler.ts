// The last steps of a request: its body is read, and its handler is called.
import { type Issue, invalid } from "../errors/refusals.js";
import type { BodyPlan } from "../input/body.js";
import { fieldNamesOf } from "../input/fields.js";
import { negotiate } from "../output/representation.js";
import { discardSource } from "../output/stream.js";
import { preparer } from "../output/success.js";
import { redactBody } from "../report/redact.js";
import { isResult } from "../result/result.js";
import { keepsDigits } from "../schema/digits.js";
import { fieldsOf, isOptional, takes, typesIn } from "../schema/inspect.js";
import { anyBody } from "../table/accepts.js";
import { andThen } from "../util/awaitable.js";
import { describe, unique } from "../util/values.js";
import { type Exchange, failure, type Outcome, type Plan, type Step } from "./exchange.js";
import { Input, readerOf } from "./input.js";
import { strayParamIssues, validator } from "./validate.js";

export function bodyStep(plan: Plan): Step {
  const { bodies, accepts } = plan.row;
  const schema = anyBody(bodies);
  const bodyPlan: BodyPlan = {
    schema,
    accepts,
    flatNames: fieldNamesOf(bodies),
    optional: bodies.every(isOptional),
    keepsDigits: keepsDigits(schema),
    isFile: takes(schema, "file"),
    hasFiles: typesIn(schema).has("file"),
  };
  return (exchange) => {
    const { req, body: earlier } = exchange;
    if (earlier) {
      // It was read at an earlier step, and middleware may have run since.
      if (req.body !== exchange.bodyOnRequest) exchange.body = { value: req.body, source: earlier.source };
      return undefined;
    }
    // What another parser has left in `req.body` stays, since code that checks a signature may count on it.
    const isOurs = req.body === undefined || !req.readableDidRead;
    return andThen(readerOf(exchange, plan).read(bodyPlan), (body) => {
      exchange.body = body;
      if (isOurs && body.value !== undefined) req.body = body.value;
      exchange.bodyOnRequest = req.body;
      return undefined;
    });
  };
}

/** Answers 406 before the handler has done any work, where that does not depend on what it answers. */
export function acceptSteps({ row: { responses } }: Plan): Step[] {
  if (responses.length === 0 || !responses.every(({ as }) => as)) return [];
  const offered = unique(responses.flatMap(({ as = {} }) => Object.keys(as)));
  return [({ req }) => void negotiate(offered, req)];
}

/** Validates, calls the handler, and checks and serialises its success, all within any providers. */
export function handlerStep(plan: Plan): Step {
  const { row, reporting } = plan;
  const { route } = row;
  const validate = validator(route, row);
  const prepare = preparer(row, reporting.format);
  const paramFields = route.params && fieldsOf(route.params);

  const conclude = (exchange: Exchange, result: unknown): ReturnType<Step> => {
    if (!isResult(result)) {
      throw new TypeError(`The handler returned ${describe(result)}. It has to return ok(), fail() or a reply.`);
    }
    if (!result.success) return failure(result.error);
    if (exchange.cause?.failure) {
      discardSource(result.data);
      return exchange.interruption;
    }
    return andThen(prepare(result, exchange.res), (answer): Outcome => {
      exchange.hold(answer);
      return { kind: "answer", answer, success: result };
    });
  };

  const handle = (exchange: Exchange, input: Input, found: Issue[] | undefined): ReturnType<Step> => {
    const issues = exchange.match.undecodable
      ? [...strayParamIssues(exchange, route, paramFields), ...(found ?? [])]
      : found;
    if (issues) return failure(invalid(issues));
    if (reporting.logBody && route.body) exchange.loggedBody = redactBody(input.body, reporting.logBody);
    return exchange.interruption ?? andThen(route.handler(input), (result) => conclude(exchange, result));
  };

  return (exchange) => {
    const input = new Input(exchange, plan);
    input.params = exchange.match.params;
    return andThen(validate(exchange, input), (issues) => handle(exchange, input, issues));
  };
}
