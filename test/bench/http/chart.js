// A panel of bars for each scenario. The chart brings its own background, so it reads the same on any page.
import { number } from "../support/markdown.js";
import { isDeployed, LINEUP } from "./lineup.js";
import { SCENARIOS } from "./scenarios.js";

const COLUMNS = 3;
const MARGIN = 20;
const HEADER = 72;
const LABELS = 228;
const PANEL = 214;
const LONGEST_BAR = 160;
const ROW = 19;
const COLOURS = {
  ink: "#1f2328",
  faint: "#59636e",
  ours: "#0969da",
  peer: "#a5aeb8",
  paper: "#ffffff",
  edge: "#d1d9e0",
};

const isOurs = (id) => LINEUP[id].file === "routeform";
const escaped = (words) => words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const text = (x, y, words, attributes = "") => `<text x="${x}" y="${y}" ${attributes}>${escaped(words)}</text>`;

function label(id, y) {
  const emphasis = isOurs(id) ? ` font-weight="600" fill="${COLOURS.ours}"` : "";
  return text(MARGIN + LABELS - 10, y, LINEUP[id].title, `text-anchor="end"${emphasis}`);
}

function panel({ servers, cell }, scenario, left, top, baseline) {
  const longest = Math.max(...servers.map((id) => cell(id, scenario).rate.high));
  const length = (rate) => Math.round((rate / longest) * LONGEST_BAR);
  const bars = servers.flatMap((id) => {
    const { low, median, high } = cell(id, scenario).rate;
    const y = baseline(id);
    return [
      `<rect x="${left}" y="${y - 11}" width="${length(median)}" height="14" fill="${isOurs(id) ? COLOURS.ours : COLOURS.peer}"/>`,
      `<path d="M${left + length(low)} ${y - 4}H${left + length(high)}" stroke="${COLOURS.ink}" stroke-width="1.5"/>`,
      text(left + length(high) + 5, y, number(median / 1000, 1)),
    ];
  });
  return [text(left, top + 14, SCENARIOS[scenario].title, 'font-size="13" font-weight="600"'), ...bars];
}

export function chart(run, hardware) {
  const { servers, scenarios } = run;
  // A gap sets the deployed servers apart: they are to be compared with each other.
  const offset = (id) => 36 + servers.indexOf(id) * ROW + (isDeployed(id) ? 8 : 0);
  const band = offset(servers.at(-1)) + 26;
  const width = 2 * MARGIN + LABELS + COLUMNS * PANEL;
  const height = HEADER + Math.ceil(scenarios.length / COLUMNS) * band + MARGIN;

  const panels = scenarios.flatMap((scenario, index) => {
    const column = index % COLUMNS;
    const top = HEADER + Math.floor(index / COLUMNS) * band;
    const baseline = (id) => top + offset(id);
    const labels = column === 0 ? servers.map((id) => label(id, baseline(id))) : [];
    return [...labels, ...panel(run, scenario, MARGIN + LABELS + column * PANEL, top, baseline)];
  });
  const title = "Thousands of requests per second of server CPU time";
  const legend = `Longer is better. Bars are medians of ${run.rounds} slices, and lines span the quartiles. Each panel has its own scale.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill="${COLOURS.ink}">`,
    `<title>${title}</title>`,
    `<rect x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="8" fill="${COLOURS.paper}" stroke="${COLOURS.edge}"/>`,
    text(MARGIN, 32, title, 'font-size="16" font-weight="600"'),
    text(MARGIN, 52, legend, `fill="${COLOURS.faint}"`),
    ...panels,
    text(MARGIN, height - 16, hardware, `fill="${COLOURS.faint}"`),
    "</svg>\n",
  ].join("\n");
}
