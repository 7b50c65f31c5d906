import { z } from "zod";

/** Text that both databases store as it is. PostgreSQL refuses NUL, and half a surrogate pair has no UTF-8. */
export const Text = z
  .string()
  .refine((text) => !text.includes("\0"), "Must not contain the NUL character")
  .refine((text) => text.isWellFormed(), "Must not contain half of a surrogate pair");

/** Text with something in it. */
export const Filled = Text.regex(/\S/, "Must not be blank");
