import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { type ProjectKey, queries, TASKS } from "./api.js";
import { apply } from "./live.js";
import { type Draft, TaskForm } from "./TaskForm.js";

/** A key stays with its draft. However often that is sent, by `retry` or by another click, it makes one task. */
const withKey = (draft: Draft) => ({ draft, key: crypto.getRandomValues(new Uint32Array(4)).join("-") });

export function NewTask({ project, onClose }: { project: ProjectKey; onClose: () => void }) {
  const [{ draft, key }, setState] = useState(() => withKey({ title: "", notes: "", status: "todo" }));
  const create = useMutation({
    ...queries.mutation("POST", TASKS),
    onSuccess: (data) => apply(project, { event: "created", data }),
  });

  return (
    <TaskForm
      heading="New task"
      draft={draft}
      error={create.error}
      onChange={(changed) => setState(withKey(changed))}
      onSubmit={() =>
        create.mutate({ params: project, headers: { "Idempotency-Key": key }, body: draft }, { onSuccess: onClose })
      }
      onClose={onClose}
    >
      <footer>
        <button type="submit" className="primary" disabled={create.isPending}>
          Create task
        </button>
      </footer>
    </TaskForm>
  );
}
