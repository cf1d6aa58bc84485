// Tables of texts, and the library's reports: each part is a sentence, and maybe a table.

import { h } from "./dom.js";
import { capitalised, shortDates } from "./words.js";

const LONG_TEXT = 36;
const SHARE = /^[\d.]+%$/;

/** `alarms` are the rows to show in red, and `figures` the columns that stand on the right. */
export function table({ headings, rows, alarms, figures }) {
  const kinds = headings.map((_, column) => {
    if (figures.includes(column)) return ".number";
    return rows.some((row) => row[column].length > LONG_TEXT) ? ".wraps" : "";
  });
  const red = new Set(alarms);
  const bar = (text) => SHARE.test(text) && h("span.share", h("i", { style: { width: text } }));
  const cell = (text, column) =>
    h(`td${kinds[column]}`, h("bdi", shortDates(text)), figures.includes(column) && bar(text));
  const line = (row, at) => h(red.has(at) ? "tr.is-late" : "tr", row.map(cell));
  const head = h(
    "tr",
    headings.map((heading, column) => h(`th${kinds[column]}`, { scope: "col" }, capitalised(heading))),
  );
  return h(".table", h("table", h("thead", head), h("tbody", rows.map(line))));
}

export const reportParts = (parts) =>
  h(
    ".report",
    parts.map((part) => [part.text && h("p", shortDates(part.text)), part.rows.length > 0 && table(part)]),
  );
