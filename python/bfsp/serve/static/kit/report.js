// Tables of texts, and the library's reports: each part is a sentence, and maybe a table.

import { h } from "./dom.js";
import { shortDates } from "./words.js";

const AMOUNT = /^[-+−]?[\d.,:]+ ?(%|d|h|min|s)?( \d+ (h|min|s))?$/;
const LONG_TEXT = 28;

/** `alarms` are the indexes of the rows to show in red. */
export function table({ headings, rows, alarms = [] }) {
  const kinds = headings.map((_, column) => {
    const cells = rows.map((row) => row[column]).filter(Boolean);
    if (column > 0 && cells.length && cells.every((cell) => AMOUNT.test(cell))) return ".number";
    return cells.some((cell) => cell.length > LONG_TEXT) ? ".wraps" : "";
  });
  const red = new Set(alarms);
  const line = (row, at) => h(red.has(at) ? "tr.is-late" : "tr", row.map((cell, column) => h(`td${kinds[column]}`, h("bdi", shortDates(cell)))));
  const head = h("tr", headings.map((heading, column) => h(`th${kinds[column]}`, { scope: "col" }, heading)));
  return h(".table", h("table", h("thead", head), h("tbody", rows.map(line))));
}

export const reportParts = (parts) =>
  h(".report", parts.map((part) => [part.text && h("p", shortDates(part.text)), part.rows.length > 0 && table(part)]));
