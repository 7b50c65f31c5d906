import { randomBytes } from "node:crypto";

/** The title's first words and a random ending, so that no slug is empty, another article's, or `feed`. */
export function slugFor(title: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]{0,29}/gu) ?? [];
  return [...words.slice(0, 8), randomBytes(6).toString("hex")].join("-");
}
