import type { Format, Issue } from "routeform";
import { z } from "zod";

export const ErrorBody = z.object({ errors: z.object({ body: z.array(z.string()) }) }).meta({ id: "Errors" });

function inWords(issue: Issue): string {
  return `${issue.path.join(".") || issue.in}: ${issue.message}`;
}

/** RealWorld's errors: a list of sentences, and 422 where routeform would answer 400. */
export const format: Format = {
  error: {
    status: ({ status }) => (status === 400 ? 422 : status),
    body: ({ message, issues }) => ({ errors: { body: issues?.map(inWords) ?? [message] } }),
    schema: ErrorBody,
  },
};
