// Large requests. Items are as short as can be, since the cost is in their number.

function filled(path, [open, close], bytes, item) {
  const count = Math.floor((bytes - 1) / (item(0).length + 1));
  const body = `${open}${Array.from({ length: count }, (_, index) => item(index))}${close}`;
  return { method: "POST", path, body, answer: { size: count } };
}

/** All of one length, so that ten times the bytes is ten times the keys. */
const key = (index) => `k${index.toString(36).padStart(4, "0")}`;

/** Each fills `bytes` with items that hold `value`, which is JSON text. The routes want integers from 1. */
export const BODIES = {
  "Array of numbers": (bytes, value = "1") => filled("/numbers", "[]", bytes, () => value),
  "Array of objects": (bytes, value = "1") => filled("/objects", "[]", bytes, () => `{"count":${value}}`),
  Record: (bytes, value = "1") => filled("/record", "{}", bytes, (index) => `"${key(index)}":${value}`),
};

function query(path, count, name) {
  const pairs = Array.from({ length: count }, (_, index) => `${name(index)}=1`);
  return { path: `${path}?${pairs.join("&")}`, answer: { size: count } };
}

export const QUERIES = {
  "Distinct keys": (count) => query("/keys", count, key),
  "One key, repeated": (count) => query("/repeated", count, () => "id"),
  "Indexed keys": (count) => query("/repeated", count, (index) => `id[${index}]`),
};
