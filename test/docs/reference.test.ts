import { expect, test } from "vitest";
import * as kinds from "../../src/errors/standard.js";
import { exported } from "../support/exports.js";
import { read } from "./pages.js";

const namesIn = (text) => [...text.matchAll(/`(\w+)`/g)].map(([, name]) => name).filter((name) => name !== "routeform");
const sections = read("docs/reference.md").split(/^## /m);

test.each(Object.entries(exported))("the reference lists exactly what %s exports", (entry, list) => {
  const [intro, ...rows] = sections.find((section) => section.startsWith(`\`${entry}\``)).split("\n|");
  const listed = rows.flatMap((row) => namesIn(/^ \[(.*)\]\(\S+\) \| .{5,} \|/.exec(row)?.[1] ?? ""));
  const shared = [...namesIn(intro), ...(intro.includes("the built-in kinds") ? Object.keys(kinds) : [])];
  expect([...listed, ...shared].sort()).toEqual(list.map(({ name }) => name).sort());

  const inMain = new Set(exported.routeform.map(({ symbol }) => symbol));
  expect(list.filter(({ name, symbol }) => shared.includes(name) && !inMain.has(symbol))).toHaveLength(0);
});
