import { type Issue, invalid } from "../errors/refusals.js";
import type { BodyPlan } from "../input/body.js";
import { fieldNamesOf } from "../input/fields.js";
import { negotiate } from "../output/representation.js";
import { preparer } from "../output/success.js";
import { redactBody } from "../report/redact.js";
import { fail, isResult } from "../result/result.js";
import { fieldsOf, isOptional, takes, typesIn } from "../schema/inspect.js";
import { anyBody } from "../table/accepts.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { andThen, isThenable } from "../util/awaitable.js";
import { describe, unique } from "../util/values.js";
import { type Exchange, Input, type Outcome, type Step } from "./exchange.js";
import type { Reporting } from "./reporting.js";
import { strayParamIssues, validator } from "./validate.js";

export function bodyStep({ bodies, accepts }: ResolvedRoute): Step {
  const schema = anyBody(bodies);
  const plan: BodyPlan = {
    schema,
    accepts,
    flatNames: fieldNamesOf(bodies),
    optional: bodies.every(isOptional),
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
    return andThen(exchange.bodyReader().read(plan), (body) => {
      exchange.body = body;
      if (isOurs && body.value !== undefined) req.body = body.value;
      exchange.bodyOnRequest = req.body;
      return undefined;
    });
  };
}

/** Answers 406 before the handler has done any work, where that does not depend on what it answers. */
export function acceptSteps({ responses }: ResolvedRoute): Step[] {
  if (responses.length === 0 || !responses.every(({ as }) => as)) return [];
  const offered = unique(responses.flatMap(({ as = {} }) => Object.keys(as)));
  return [({ res }) => void negotiate(offered, res)];
}

/** Validates, calls the handler, and checks and serialises its success, all within any providers. */
export function handlerStep(row: ResolvedRoute, { format, logBody }: Reporting): Step {
  const { route } = row;
  const validate = validator(route, row);
  const prepare = preparer(row, format);
  const paramFields = route.params && fieldsOf(route.params);

  const conclude = (result: unknown, exchange: Exchange): ReturnType<Step> => {
    if (!isResult(result)) {
      throw new TypeError(`The handler returned ${describe(result)}. It has to return ok(), fail() or a reply.`);
    }
    if (!result.success) return result;
    return andThen(prepare(result, exchange.res), (output): Outcome => {
      exchange.output = output;
      return result;
    });
  };

  const handle = (exchange: Exchange, input: Input, found: Issue[] | undefined): ReturnType<Step> => {
    const issues = exchange.match.undecodable ? [...strayParamIssues(exchange, paramFields), ...(found ?? [])] : found;
    if (issues) return fail(invalid(issues));
    if (exchange.stopped) return exchange.stopped;
    if (logBody && route.body) exchange.state.loggedBody = redactBody(input.body, logBody);
    const result = route.handler(input);
    return isThenable(result)
      ? Promise.resolve(result).then((settled) => conclude(settled, exchange))
      : conclude(result, exchange);
  };

  return (exchange) => {
    const input = new Input(exchange);
    input.params = exchange.match.params;
    const issues = validate(exchange, input);
    return issues instanceof Promise
      ? issues.then((settled) => handle(exchange, input, settled))
      : handle(exchange, input, issues);
  };
}
