/** `user_not_found` and `/users/{id}` become `UserNotFound` and `UsersId`. */
export function pascalCase(text: string): string {
  return (text.match(/[A-Za-z\d]+/g) ?? []).map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** A component's name may hold only these characters. */
export function componentName(text: string): string {
  return text.replace(/[^\w.-]/g, "_");
}

/** Takes the first of the wanted names that is free, or else numbers the last. */
export function claim(taken: Set<string>, ...wanted: string[]): string {
  let name = wanted.find((candidate) => !taken.has(candidate));
  for (let count = 2; name === undefined; count++) {
    if (!taken.has(`${wanted.at(-1)}${count}`)) name = `${wanted.at(-1)}${count}`;
  }
  taken.add(name);
  return name;
}
