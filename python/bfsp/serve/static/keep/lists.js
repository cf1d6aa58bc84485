// The dispatch lists of a shift or a day, to read and to print.

import { fill, h } from "../kit/dom.js";
import { field, select } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { emptyState, notice, refusalText, waiting } from "../kit/notices.js";
import { table } from "../kit/report.js";
import { get } from "../kit/server.js";
import { shortDates } from "../kit/words.js";
import { download } from "../shell.js";

function periodChoice(periods, during, onChange) {
  const options = (kind) =>
    periods
      .filter((period) => period.kind === kind)
      .map(({ text, label }) => h("option", { value: text }, shortDates(label)));
  const groups = [
    ["shift", "Shifts"],
    ["day", "Days"],
  ].map(([kind, label]) => options(kind).length > 0 && h("optgroup", { label }, options(kind)));
  return h(
    "select",
    { value: during, onchange: ({ target }) => onChange(target.value) },
    h("option", { value: "" }, "All that is left"),
    groups,
  );
}

export function listsScreen() {
  const [head, sheets] = [h("header.heading"), h(".sheets")];
  const root = h("section.screen", h(".page.lists", head, sheets));
  let [version, during, machine, turn] = [null, null, "", 0];

  function draw({ periods, report }) {
    const parts = report.parts.filter(({ rows }) => rows.length);
    if (!parts.some(({ text }) => text === machine)) machine = "";
    const when = shortDates(periods.find(({ text }) => text === during)?.label ?? "All that is left");
    // The heading has the day.
    const day = `${when.split(",")[0]} `;
    const withoutDay = (cell) => (cell === shortDates(cell) ? cell : shortDates(cell).replace(day, ""));
    const sheet = (part) =>
      h(
        "article.card",
        h("header", h("h2", h("bdi", shortDates(part.text))), h("span.quiet", `${when} · version ${version}`)),
        table({ ...part, rows: part.rows.map((row) => row.map(withoutDay)) }),
      );
    const chooseMachine = (chosen) => {
      machine = chosen;
      draw({ periods, report });
    };
    fill(
      head,
      h("div", h("h1", "Lists for the floor"), h("p.quiet", "A page for each machine, with room for the real times.")),
      periods.length > 0 && field("For", periodChoice(periods, during, load)),
      field("Machine", select([["", "All machines"], ...parts.map(({ text }) => text)], machine, chooseMachine)),
      download(
        "",
        `versions/${version}/plan.xlsx?${new URLSearchParams(during ? { during } : {})}`,
        icon("download"),
        "To fill in",
      ),
      h("button.primary", { disabled: !parts.length, onclick: () => window.print() }, icon("print"), "Print"),
    );
    const shown = parts.filter(({ text }) => !machine || text === machine);
    fill(
      sheets,
      shown.length ? shown.map(sheet) : emptyState("check", "Nothing to do then", "No machine has work in this time."),
    );
  }

  /** With null, it loads the shift at hand. */
  async function load(period) {
    during = period;
    const own = ++turn;
    fill(sheets, waiting("Making the lists"));
    try {
      const lists = await get(`versions/${version}/lists`, during ? { during } : {});
      if (own !== turn) return;
      const shift = during === null && lists.periods.find(({ kind }) => kind === "shift");
      if (shift) load(shift.text);
      else draw(lists);
    } catch (refusal) {
      if (own === turn) fill(sheets, notice("error", refusalText(refusal)));
    }
  }

  function update({ current }) {
    if (current === version) return;
    version = current;
    load(null);
  }

  return { root, update };
}
