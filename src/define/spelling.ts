/**
 * How each place in a request spells a list of single values, an object of them, and anything deeper. The readers, the
 * OpenAPI document and the client all go by this. Where `brackets` is set, `a[0][b]=1` is read for every shape too,
 * and that is what the client writes, since it knows no schemas.
 */
export const SPELLINGS = {
  params: { brackets: false, list: "commas", object: "json", nested: "json" },
  headers: { brackets: false, list: "commas", object: "json", nested: "json" },
  // A cookie's commas are escaped like those within an item.
  cookies: { brackets: false, list: "json", object: "json", nested: "json" },
  query: { brackets: true, list: "repeated", object: "brackets", nested: "json" },
  form: { brackets: true, list: "repeated", object: "brackets", nested: "json" },
  multipart: { brackets: true, list: "repeated", object: "json", nested: "json" },
} as const;

export type Place = keyof typeof SPELLINGS;
export type Spelling = (typeof SPELLINGS)[Place]["list" | "object" | "nested"];
