import * as z from "zod";

export const Id = z.int().positive();

export const Credentials = z.object({
  username: z.string().min(1, "Enter your username").max(100),
  password: z.string().min(1, "Enter your password").max(200),
});

export const User = z.object({ id: Id, username: z.string() }).meta({ id: "User" });
export const Project = z.object({ id: Id, name: z.string() }).meta({ id: "Project" });
export const Org = z.object({ id: Id, name: z.string(), projects: z.array(Project) }).meta({ id: "Org" });

export const Status = z.enum(["todo", "doing", "done"]);

const fields = {
  title: z.string().trim().min(1, "Give the task a title").max(120, "Keep the title to 120 characters"),
  notes: z.string().max(2000, "Keep the notes to 2,000 characters"),
  status: Status,
};

export const NewTask = z.object({ ...fields, notes: fields.notes.default(""), status: Status.default("todo") });
export const TaskChanges = z.object(fields).partial();

export const Attachment = z
  .object({ id: Id, name: z.string(), type: z.string(), size: z.int() })
  .meta({ id: "Attachment" });

export const Task = z
  .object({
    id: Id,
    title: z.string(),
    notes: z.string(),
    status: Status,
    version: z.int().describe("In double quotes, this is the task's ETag."),
    createdAt: z.date(),
    attachments: z.array(Attachment),
  })
  .meta({ id: "Task" });

export type User = z.output<typeof User>;
export type Org = z.output<typeof Org>;
export type Attachment = z.output<typeof Attachment>;
export type Task = z.output<typeof Task>;
