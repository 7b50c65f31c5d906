import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { Attachments } from "./Attachments.js";
import { client, type ProjectKey, queries, TASK, type Task } from "./api.js";
import { apply } from "./live.js";
import { STATUS_NAMES } from "./status.js";
import { type Draft, FIELDS, TaskForm } from "./TaskForm.js";

const differences = (from: Draft, to: Draft): Partial<Draft> =>
  Object.fromEntries(FIELDS.filter((name) => from[name] !== to[name]).map((name) => [name, to[name]]));

/** `task` is the newest that is known, and changes while the form is open. */
export function EditTask({ project, task, onClose }: { project: ProjectKey; task: Task; onClose: () => void }) {
  const params = { ...project, taskId: task.id };
  const [original, setOriginal] = useState(task);
  const [draft, setDraft] = useState<Draft>(task);

  const refresh = async () => {
    const { data } = await client.get(TASK, { params });
    if (data) apply(project, { event: "updated", data });
  };
  const save = useMutation({
    ...queries.mutation("PATCH", TASK),
    onSuccess: (data) => apply(project, { event: "updated", data }),
    onError: (error) => error.code === "precondition_failed" && refresh(),
  });
  const remove = useMutation({
    ...queries.mutation("DELETE", TASK),
    onSuccess: () => apply(project, { event: "deleted", data: task }),
  });

  const saveOver = ({ version }: Task) =>
    save.mutate(
      { params, headers: { "If-Match": `"${version}"` }, body: differences(original, draft) },
      { onSuccess: onClose },
    );
  const takeTheirs = () => {
    setOriginal(task);
    setDraft(task);
    save.reset();
  };
  // An attachment makes a new version too, but nothing that this form could overwrite.
  const isUntouched = FIELDS.every((name) => original[name] === task[name]);
  const hasConflict = save.error?.code === "precondition_failed";

  return (
    <TaskForm
      heading="Edit task"
      draft={draft}
      error={hasConflict ? null : (save.error ?? remove.error)}
      onChange={setDraft}
      onSubmit={() => saveOver(isUntouched ? task : original)}
      onClose={onClose}
    >
      {hasConflict && (
        <div className="notice conflict" role="alert">
          <strong>Someone else changed this task</strong>
          <p>
            Your changes are not saved. It is now “{task.title}”, marked {STATUS_NAMES[task.status]}.
          </p>
          {task.notes !== original.notes && <p>Notes: {task.notes || "none"}</p>}
          <button type="button" onClick={() => saveOver(task)}>
            Save mine anyway
          </button>
          <button type="button" onClick={takeTheirs}>
            Take theirs
          </button>
        </div>
      )}
      <Attachments params={params} files={task.attachments} onAdded={refresh} />
      <footer>
        <button type="submit" className="primary" disabled={save.isPending}>
          Save
        </button>
        <button
          type="button"
          className="quiet danger"
          disabled={remove.isPending}
          onClick={() => confirm(`Delete “${task.title}”?`) && remove.mutate({ params }, { onSuccess: onClose })}
        >
          Delete
        </button>
      </footer>
    </TaskForm>
  );
}
