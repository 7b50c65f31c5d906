// What every benchmark does as a command: read flags, tell of progress, and end cleanly.
import { parseArgs } from "node:util";

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function read(name, text, { value, among }) {
  if (text === undefined) return value ?? among;
  if (among) {
    const chosen = text.split(",");
    if (chosen.some((item) => !among.includes(item))) refuse(`--${name} takes a list of: ${among.join(",")}`);
    return among.filter((item) => chosen.includes(item));
  }
  if (typeof value !== "number") return text;
  return Number(text) > 0 ? Number(text) : refuse(`--${name} takes a positive number`);
}

/**
 * Gives the value of each flag. A flag is `{ help, value }`, where the default `value` also sets its type,
 * or `{ help, among }` for a list of names that defaults to all of them.
 */
export function startCommand(flags) {
  // Children and temporary folders are cleared up on "exit", which a signal alone would skip.
  for (const event of ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"]) process.on(event, () => process.exit(1));
  process.channel?.unref();

  const entries = Object.entries(flags);
  const usage = entries
    .map(
      ([name, { help, value, among }]) => `--${name.padEnd(12)} ${help}${value || among ? ` [${value ?? among}]` : ""}`,
    )
    .join("\n");
  const options = Object.fromEntries(
    entries.map(([name, { value }]) => [name, { type: value === false ? "boolean" : "string" }]),
  );
  let values;
  try {
    ({ values } = parseArgs({ options: { ...options, help: { type: "boolean" } } }));
  } catch (error) {
    refuse(`${error.message}\n${usage}`);
  }
  if (values.help) {
    console.log(usage);
    process.exit(0);
  }
  return Object.fromEntries(entries.map(([name, flag]) => [name, read(name, values[name], flag)]));
}

/** Goes to standard error, so that standard output is Markdown alone. */
export const progress = (message) => console.error(`… ${message}`);
