import { type ReactNode, useEffect, useRef } from "react";
import type { Task } from "./api.js";
import { type Failure, Field, Problem } from "./errors.js";
import { STATUS_NAMES } from "./status.js";

export type Draft = Pick<Task, "title" | "notes" | "status">;

export const FIELDS = ["title", "notes", "status"] satisfies (keyof Draft)[];

interface Props {
  heading: string;
  draft: Draft;
  error: Failure | null;
  onChange: (draft: Draft) => void;
  onSubmit: () => void;
  onClose: () => void;
  /** What follows the fields, with the buttons. */
  children: ReactNode;
}

export function TaskForm({ heading, draft, error, onChange, onSubmit, onClose, children }: Props) {
  const title = useRef<HTMLInputElement>(null);
  useEffect(() => title.current?.focus(), []);

  return (
    <form
      className="panel"
      aria-label={heading}
      onKeyDown={(event) => event.key === "Escape" && onClose()}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      <header>
        <h2>{heading}</h2>
        <button type="button" className="quiet" onClick={onClose}>
          Close
        </button>
      </header>
      <Field label="Title" name="title" error={error}>
        {(input) => (
          <input
            {...input}
            ref={title}
            autoComplete="off"
            value={draft.title}
            onChange={(e) => onChange({ ...draft, title: e.target.value })}
          />
        )}
      </Field>
      <Field label="Notes" name="notes" error={error}>
        {(input) => (
          <textarea
            {...input}
            rows={3}
            value={draft.notes}
            onChange={(e) => onChange({ ...draft, notes: e.target.value })}
          />
        )}
      </Field>
      <fieldset>
        <legend>Status</legend>
        <div className="choices">
          {(["todo", "doing", "done"] as const).map((status) => (
            <label key={status} data-status={status}>
              <input
                type="radio"
                name="status"
                checked={draft.status === status}
                onChange={() => onChange({ ...draft, status })}
              />
              <span className="mark" aria-hidden />
              {STATUS_NAMES[status]}
            </label>
          ))}
        </div>
      </fieldset>
      <Problem error={error} fields={["title", "notes"]} />
      {children}
    </form>
  );
}
