// The orders: the sheet with what each column was taken for, and the doubts about it.

import { fill, h } from "../kit/dom.js";
import { acceptDrops, fileButton, select } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action, busy, notice, refusalText, waiting } from "../kit/notices.js";
import { folder, get } from "../kit/server.js";
import { capitalised, counted, sentence } from "../kit/words.js";
import { startPage, takeFiles } from "./start.js";

export const USES = {
  times: "Times",
  job: "Order",
  quantity: "Quantity",
  family: "Family",
  release: "Earliest start",
  due: "Due date",
  deadline: "Deadline",
  weight: "Weight",
  product: "Product",
  machine: "Machine",
  time: "Time of the row",
  "left out": "For information",
};

function doubtCard({ id, question, answers }) {
  const button = ({ text, applies }, answer) =>
    applies && action("", () => folder.write("answer", { doubt: id, answer }), capitalised(text));
  const advice = answers.filter(({ applies }) => !applies).map(({ text }) => h("p.quiet", sentence(text)));
  return h(
    ".doubt",
    icon("question"),
    h("div", h("p", sentence(question)), advice, h(".row.wraps", answers.map(button))),
  );
}

function columnHead({ title, use, evidence }, uses, reload) {
  const change = (chosen) => busy(choice, () => folder.write("column", { title, use: chosen }).finally(reload));
  const options = [...new Set([...uses, use])].map((own) => [own, USES[own] ?? capitalised(own)]);
  const choice = select(options, use, change, {
    "aria-label": `What ${title} holds`,
    title: evidence.map(sentence).join(" "),
  });
  return h("th", { scope: "col", "data-use": use }, h("bdi", title), choice);
}

function sheetTable({ columns, rows, row_numbers: numbers, uses, left_out: leftOut, error }, reload) {
  const rowIn = (place) => Number(place?.match(/\brow (\d+)/)?.[1]);
  const marks = new Map([...leftOut.map(({ place }) => [rowIn(place), ".left-out"]), [rowIn(error), ".at-fault"]]);
  const cell = (text, column) => h("td", { "data-use": columns[column]?.use }, h("bdi", text));
  return h(
    ".table.sheet.card",
    { tabindex: 0, role: "region", "aria-label": "Your sheet" },
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          h("td"),
          columns.map((column) => columnHead(column, uses, reload)),
        ),
      ),
      h(
        "tbody",
        rows.map((row, at) =>
          h(`tr${marks.get(numbers[at]) ?? ""}`, h("th", { scope: "row" }, numbers[at]), row.map(cell)),
        ),
      ),
    ),
  );
}

function sheetPage(orders, state, reload, showStart) {
  const { file, count, error, doubts, rows, stages, notes } = orders;
  const unread = doubts.length
    ? `Please answer ${counted(doubts.length, "question")} about it.`
    : "It can't be read yet.";
  const summary = !count
    ? unread
    : `${counted(count, "order")} through ${counted(stages.length, "stage")}: ${stages.join(", ")}`;
  const mends = state.line && [
    h("a.button", { href: "#line" }, "Look at the line"),
    action("", () => folder.write("choose", { line: null }), "Begin a new line"),
  ];
  return h(
    ".page.orders",
    h(
      "header.heading",
      h("div", h("h1", h("bdi", file)), h("p.quiet", summary)),
      h("button.plain", { onclick: showStart }, "Other sheets and examples"),
      fileButton("", takeFiles, icon("upload"), "Take a new sheet"),
      count > 0 &&
        h(
          "a.button.primary",
          { href: state.current ? "#plan" : "#line" },
          state.current ? "Go to the plan" : "Next: the line",
          icon("next"),
        ),
    ),
    error && notice("error", sentence(error), !doubts.length && mends),
    doubts.length > 0 && h(".doubts", doubts.map(doubtCard)),
    orders.columns.length > 0 && sheetTable(orders, reload),
    orders.columns.length > 0 &&
      h(
        "footer.quiet",
        h(
          "p",
          "Under each title is what the column was taken for. Change it if it is wrong. ",
          orders.total_rows > rows.length && `The first ${rows.length} rows are shown.`,
        ),
        notes.length > 0 &&
          h(
            "details",
            h("summary", `${counted(notes.length, "note")} on how it was read`),
            notes.map((text) => h("p", sentence(text))),
          ),
      ),
  );
}

export function ordersScreen() {
  const root = acceptDrops(h("section.screen"), takeFiles);
  let shown = null;

  async function load() {
    const { state } = folder;
    shown = state.revision + JSON.stringify(state.sheets);
    if (!state.orders) return fill(root, startPage(state));
    if (!root.querySelector(".orders")) fill(root, waiting("Reading your sheet"));
    const [own, scrolled] = [shown, root.querySelector(".sheet")?.scrollLeft];
    const unreadable = (refusal) => ({
      file: state.orders,
      error: refusalText(refusal),
      doubts: [],
      columns: [],
      notes: [],
    });
    const orders = await get("orders").catch(unreadable);
    if (own !== shown) return;
    fill(
      root,
      sheetPage(orders, state, load, () => fill(root, startPage(folder.state, load))),
    );
    root.querySelector(".sheet")?.scrollTo(scrolled ?? 0, (root.querySelector(".at-fault")?.offsetTop ?? 0) - 200);
  }

  return { root, update: (state) => state.revision + JSON.stringify(state.sheets) === shown || load() };
}
