// Shows a failure: beside the input that it is about, or else as a sentence.
import { type ReactNode, useId } from "react";
import { type FailureOf, matchError } from "routeform/client";
import type { Api, TASK, TASKS } from "./api.js";

export type Failure = FailureOf<Api, `POST ${typeof TASKS}` | `PATCH ${typeof TASK}`>;

interface FieldProps {
  label: string;
  /** The field of the body. */
  name: string;
  error: Failure | null;
  children: (input: { id: string; name: string; "aria-invalid": boolean; "aria-describedby": string }) => ReactNode;
}

export function Field({ label, name, error, children }: FieldProps) {
  const id = useId();
  const issues = error?.code === "validation_failed" ? error.issues : [];
  const issue = issues.find((each) => each.in === "body" && each.path[0] === name);
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, name, "aria-invalid": issue !== undefined, "aria-describedby": `${id}-issue` })}
      <p id={`${id}-issue`} className="issue" aria-live="polite">
        {issue?.message}
      </p>
    </div>
  );
}

/** `fields` names those whose issues a `Field` shows. */
export function Problem({ error, fields = [] }: { error: Failure | null | undefined; fields?: string[] }) {
  if (!error) return null;
  const text = matchError(error, {
    validation_failed: ({ issues }) => issues.find(({ path }) => !fields.includes(`${path[0]}`))?.message,
    network_error: () => "The server cannot be reached. Try again in a moment.",
    timeout: () => "The server did not answer in time. Try again in a moment.",
    too_many_requests: ({ headers }) => `That was a lot at once. Try again in ${headers.get("Retry-After")} seconds.`,
    payload_too_large: () => "That is too large to send.",
    aborted: () => undefined,
    _: ({ message }) => message,
  });
  return text ? (
    <p className="notice problem" role="alert">
      {text}
    </p>
  ) : null;
}
