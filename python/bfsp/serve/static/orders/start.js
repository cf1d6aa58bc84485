// The first screen of an empty folder: drop a sheet, or pick an example.

import { h } from "../kit/dom.js";
import { fileButton } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action } from "../kit/notices.js";
import { folder } from "../kit/server.js";

/** A line file may come along with the sheet. */
export async function takeFiles(files) {
  const isLine = ({ name }) => /\.ya?ml$/i.test(name);
  const [line, sheet] = [files.find(isLine), files.find((file) => !isLine(file))];
  if (line) await folder.upload(line, "line");
  if (sheet) await folder.upload(sheet, "orders");
}

// A small chart for each example's card: the lengths of its bars, and the colours that they take in turn.
const SKETCHES = [
  { lengths: [8, 11, 15, 9, 10], colours: ["#f2cc6b", "#e58a84", "#e58a84", "#7fb2e0", "#7fb2e0"] },
  { lengths: [9, 14, 8, 12, 10], colours: ["#f2cc6b", "#d5b590", "#d5b590", "#b9a3dc"] },
  { lengths: [13, 8, 11, 7, 14], colours: ["#8fcb9b", "#6ecbcf", "#7fb2e0"] },
];

function sketch({ lengths, colours }) {
  const free = [4, 4, 4];
  const bars = lengths.flatMap((_, job) =>
    free.map((_, row) => {
      const [left, width] = [Math.max(free[row], free[row - 1] ?? 0), lengths[(job + row) % lengths.length]];
      free[row] = left + width + 0.8;
      return h("i", {
        style: {
          left: `${left}%`,
          width: `${width}%`,
          top: `${14 + 19 * row}px`,
          background: colours[job % colours.length],
        },
      });
    }),
  );
  return h("span.sketch", bars);
}

/** With orders in use, `goBack` shows those again. */
export function startPage({ examples, sheets, orders, line, line_files: lineFiles }, goBack) {
  const tryExample = async (id) => {
    await folder.write("example", { id });
    location.hash = "plan";
  };
  const example = ({ id, title, text }, at) =>
    action(
      ".example",
      () => tryExample(id),
      sketch(SKETCHES[at % SKETCHES.length]),
      h("b", title),
      h("span.quiet", text),
    );
  const choose = (files) => folder.write("choose", files).then(goBack);
  const sheet = (name) => action("", () => choose({ orders: name }), icon("sheet"), name);
  const lineFile = (name) => action("", () => choose({ line: name }), icon("sliders"), name);
  const files = [
    ...sheets.filter((name) => name !== orders).map(sheet),
    ...(orders ? lineFiles : []).filter((name) => name !== line).map(lineFile),
  ];
  return h(
    ".start",
    orders && h("button.plain.back", { onclick: goBack }, icon("back"), `Back to ${orders}`),
    h("h1", "From your orders to a plan that the floor can run"),
    h("p.quiet", "Everything stays on this computer, as plain files in one folder."),
    h(
      ".drop",
      h(".badge", icon("upload")),
      h("h2", "Drop your sheet of orders here"),
      h("p.quiet", "An Excel or CSV file, with a row for each order and its time on each machine."),
      fileButton(".primary", takeFiles, "Choose a file"),
    ),
    files.length > 0 && [h("h3", "Or take a file from this folder"), h(".row.wraps", files)],
    h("h3", "Or try an example"),
    h(".examples", examples.map(example)),
  );
}
