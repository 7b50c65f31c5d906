import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { uploadProgress } from "routeform/client";
import { type ProjectKey, queries, TASK, type Task } from "./api.js";
import { Problem } from "./errors.js";

interface Props {
  params: ProjectKey & { taskId: number };
  files: Task["attachments"];
  onAdded: () => Promise<void>;
}

const inWords = (bytes: number) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

export function Attachments({ params, files, onAdded }: Props) {
  const [sent, setSent] = useState(0);
  const [controller, setController] = useState<AbortController>();
  const upload = useMutation({ ...queries.mutation("POST", `${TASK}/attachments`), onSuccess: onAdded });
  const folder = `/api/orgs/${params.orgId}/projects/${params.projectId}/tasks/${params.taskId}/attachments`;

  const send = (file: File) => {
    const cancel = new AbortController();
    setController(cancel);
    setSent(0);
    const use = [uploadProgress(({ loaded, total }) => setSent(loaded / total))];
    upload.mutate({ params, body: { file }, signal: cancel.signal, use });
  };

  return (
    <section className="attachments">
      <h3>Attachments</h3>
      {files.map(({ id, name, size }) => (
        <a key={id} className="file" href={`${folder}/${id}`}>
          <span className="name">{name}</span>
          <small>{inWords(size)}</small>
        </a>
      ))}
      {upload.isPending ? (
        <div className="file">
          <span className="name">{upload.variables.body.file.name}</span>
          <small>{Math.round(sent * 100)}%</small>
          <button type="button" className="quiet" onClick={() => controller?.abort()}>
            Cancel
          </button>
          <progress value={sent} aria-label="Upload" />
        </div>
      ) : (
        <label className="drop">
          Attach a file, up to 10 MB
          <input type="file" onChange={({ target }) => target.files?.[0] && send(target.files[0])} />
        </label>
      )}
      <Problem error={upload.error} />
    </section>
  );
}
