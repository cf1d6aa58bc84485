// Questions about one order: when it can ship, and why it is late.

import { fill, h } from "../kit/dom.js";
import { openDialog } from "../kit/dialog.js";
import { field, select } from "../kit/fields.js";
import { busy } from "../kit/notices.js";
import { reportParts } from "../kit/report.js";
import { Refusal, folder, get, post } from "../kit/server.js";
import { shortDates } from "../kit/words.js";
import { Moments } from "./moments.js";
import { storedPreview } from "./proposal.js";

const MOST_NAMED = 3;
const CAUSES = {
  material: "Waiting for material",
  now: "Before now",
  queue: "In a queue",
  changeover: "Changeovers",
  closed: "Closed",
  down: "Machine down",
  work: "Work",
  blocked: "Blocked",
  min_wait: "Required waits",
  held: "Held back",
};

function payersText(payers) {
  if (!payers.length) return "No other order suffers.";
  const names = payers
    .slice(0, MOST_NAMED)
    .map(({ order }) => order)
    .join(", ");
  return `It delays ${names}${payers.length > MOST_NAMED ? ` and ${payers.length - MOST_NAMED} more` : ""}.`;
}

export async function promiseProposal(screen, question) {
  const { data, options } = await folder.trial("promise", question);
  const moments = new Moments(screen.gantt.plan);
  const choice = ({ preview, ships, ships_at: shipsAt }, at) => ({
    label: `Ships ${moments.text(shipsAt ? moments.read(shipsAt) : ships)}`,
    note: payersText(data.earlier[at - 1]?.paid_by ?? []),
    load: () => storedPreview(preview),
  });
  return { title: `What you can promise for ${question.order}`, choices: options.map(choice), order: question.order };
}

export async function openRush(screen) {
  const [{ columns }, { titles }] = await Promise.all([get("orders"), get("order")]);
  const moments = new Moments(screen.gantt.plan);
  const titleOf = (use) => columns.find((column) => column.use === use)?.title;
  const [nameTitle, cells, name] = [titleOf("job"), h(".source"), h("input", { required: true })];
  let rows = [Object.fromEntries(titles.map((title) => [title, ""]))];
  const isTime = (title) => columns.some((column) => column.title === title && column.use === "times");

  function draw() {
    const inputs = (row, own) =>
      own.map((title) =>
        field(title, h("input", { value: row[title] ?? "", oninput: ({ target }) => (row[title] = target.value) })),
      );
    const others = titles.filter((title) => title !== nameTitle && !isTime(title));
    const times = titles.filter(isTime);
    fill(
      cells,
      rows.map((row) => [
        h(".cells", inputs(row, others)),
        times.length > 0 && [h("h3", "Its time on each machine"), h(".cells.narrow", inputs(row, times))],
      ]),
    );
  }
  async function copy(like) {
    ({ rows } = await get("order", { name: like }));
    draw();
  }
  const names = screen.view.orders.map((order) => order.name).sort(new Intl.Collator("en", { numeric: true }).compare);
  const model = select([["", "Choose an order…"], ...names], "", (like) => like && busy(model, () => copy(like)));
  const now = moments.input(moments.present);
  const fields = { order: field("Its name", name), now: field("It is now", now) };
  draw();

  const submit = async (isWanted) => {
    const [order, mark] = [name.value.trim(), moments.read(now.value)];
    if (names.includes(order))
      throw new Refusal({ kind: "input", text: "Another order has this name", path: ["order"] });
    const named = rows.map((row) => (nameTitle ? { ...row, [nameTitle]: order } : row));
    const proposal = await promiseProposal(screen, {
      order,
      rows: named,
      now: mark === moments.planned ? undefined : moments.written(mark),
    });
    if (isWanted()) screen.propose(proposal);
  };
  openDialog({
    title: "A rush order",
    lead: "See when it can ship before you say yes. Your sheet stays as it is.",
    body: [h(".cells", fields.order, field("Fill in like", model), fields.now), cells],
    fields,
    isWide: true,
    submitLabel: "When can it ship?",
    submit,
  });
}

/** One bar for all the order's time, by cause. */
function causeBar(totals) {
  const parts = Object.entries(totals).filter(([, length]) => length > 0);
  const whole = parts.reduce((sum, [, length]) => sum + length, 0);
  return [
    h(
      ".causes",
      { "aria-hidden": true },
      parts.map(([cause, length]) => h("i", { "data-cause": cause, style: { flexGrow: length / whole } })),
    ),
    h(
      ".legend",
      parts.map(([cause, length]) =>
        h("span", h("i", { "data-cause": cause }), `${CAUSES[cause] ?? cause} ${Math.round((100 * length) / whole)}%`),
      ),
    ),
  ];
}

export async function openWhy(screen, order) {
  const { report, data, preview } = await post("why", { order });
  const title = data.on_time ? `Have ${order} on time` : `Ship ${order} sooner`;
  const submit =
    preview && (() => void screen.propose({ title, order, choices: [{ load: () => storedPreview(preview) }] }));
  // A late order's last part says what can be done, which must not be scrolled to.
  const [first, ...rest] = report.parts;
  const remedy = data.tardiness ? rest.splice(-1) : [];
  const body = [reportParts([first]), causeBar(data.totals), reportParts([...remedy, ...rest])];
  openDialog({
    title: shortDates(report.title),
    body,
    isWide: true,
    submitLabel: data.on_time ? "Show it on time" : "Show it sooner",
    submit,
  });
}
