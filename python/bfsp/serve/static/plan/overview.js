// The side panel of the whole plan: its late orders, all orders, and what the planner has set.

import { h } from "../kit/dom.js";
import { iconButton, redrawn } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { emptyState } from "../kit/notices.js";
import { capitalised, counted, shortDates } from "../kit/words.js";
import { repairProposal } from "./down.js";
import { Moments } from "./moments.js";
import { pinText, unpinProposal } from "./pins.js";
import { breachNotice, plannedProposal, warningNotices } from "./proposal.js";

// More are added on request, so that a long list costs a live chart no time.
const ROWS_AT_ONCE = 100;

function orderList(screen, orders, aboutLateness) {
  const { chart } = screen.view;
  const row = (order) => {
    const fill = chart.fillOf[order.position];
    const swatch =
      chart.families.length > 0 &&
      h("i.swatch", { style: { background: chart.colours.fills[fill], borderColor: chart.colours.edges[fill] } });
    const due = order.due && `due ${shortDates(order.due)}`;
    return h(
      "li",
      h(
        "button.entry",
        { onclick: () => screen.gantt.goTo(order.position) },
        h("b", swatch, h("bdi", order.label)),
        aboutLateness
          ? [h("span.is-late", order.lateBy), h("small.whole", capitalised(order.note || order.cause || due))]
          : [
              h("span", shortDates(order.ships)),
              h("small.is-late", order.lateBy && `late by ${order.lateBy}`),
              h("small", due),
            ],
      ),
    );
  };
  let shown = ROWS_AT_ONCE;
  return redrawn("div", (editing) => [
    h("ul.entries", orders.slice(0, shown).map(row)),
    orders.length > shown &&
      h(
        "button.plain.more",
        { onclick: editing(() => (shown *= 4)) },
        `Show more of the ${orders.length.toLocaleString("en")}`,
      ),
  ]);
}

function lateTab(screen) {
  const { orders, late } = screen.view;
  const byPosition = new Map(orders.map((order) => [order.position, order]));
  if (late.length)
    return orderList(
      screen,
      late.map((position) => byPosition.get(position)),
      true,
    );
  return h(
    ".empty.good",
    h(".badge", icon("check")),
    h("h2", "Every order is on time"),
    h("p", "Pick an order, or drag a bar, to see what else is possible."),
  );
}

function changesTab(screen) {
  const { view } = screen;
  const moments = new Moments(screen.gantt.plan);
  const section = (title, items) => items.length > 0 && [h("h3", title), h("ul.settled", items)];
  const item = (name, text, label, proposal) =>
    h(
      "li",
      h("div", h("b", h("bdi", name)), h("small", text)),
      screen.mayMove && iconButton("close", label, () => screen.propose(proposal())),
    );
  const at = (written) => moments.text(moments.read(written));
  const withoutOrder = (name) => plannedProposal(`Take out ${name}`, { drop_added: [name] });
  const sections = [
    section(
      "Pins",
      view.pins.map((pin) =>
        item(pin.job, pinText(pin, moments), `Unpin ${pin.job}`, () => unpinProposal(view, [pin], `Unpin ${pin.job}`)),
      ),
    ),
    view.pins.length > 1 &&
      h(
        "button.plain.small",
        { onclick: () => screen.propose(unpinProposal(view, view.pins, `Remove ${counted(view.pins.length, "pin")}`)) },
        "Remove all pins",
      ),
    section(
      "Down",
      view.down.map((stop) =>
        item(stop.machine, `${at(stop.from)} – ${at(stop.until)}`, `${stop.machine} is not down`, () =>
          repairProposal(view, stop),
        ),
      ),
    ),
    section(
      "Rush orders",
      view.added.map((name) => item(name, "not in your sheet", `Take out ${name}`, () => withoutOrder(name))),
    ),
    view.changes.length > 0 && [
      h("h3", "Since the plan before"),
      h(
        "dl.facts.stacked",
        view.changes.map(({ label, text, is_alarm: isAlarm }) => [
          h(isAlarm ? "dt.is-late" : "dt", label),
          h("dd", shortDates(text)),
        ]),
      ),
    ],
  ];
  if (sections.flat().some(Boolean)) return h(".padded", sections);
  return emptyState("pin", "Nothing is set by hand", "Your pins, downtime and rush orders will be listed here.");
}

const percent = (share) => `${Math.round(100 * share)}%`;

function load({ name, shares }) {
  const title = Object.entries(shares)
    .map(([use, share]) => `${percent(share)} ${use}`)
    .join(", ");
  const bar = Object.entries(shares).map(([use, share]) => h(`i.${use}`, { style: { width: `${100 * share}%` } }));
  return [h("bdi", name), h("span.shares", { title }, bar), h("span.quiet", percent(shares.busy))];
}

export function overviewPanel(screen) {
  const { view } = screen;
  const settled = view.pins && view.pins.length + view.down.length + view.added.length;
  const tabs = [
    view.hasDue && {
      key: "late",
      title: "Late",
      count: view.late.length,
      tone: view.late.length ? "late" : "",
      draw: lateTab,
    },
    { key: "all", title: "Orders", count: view.orders.length, draw: () => orderList(screen, view.orders, false) },
    view.pins && { key: "changes", title: "Changes", count: settled || null, draw: changesTab },
  ].filter(Boolean);
  const shown = tabs.find(({ key }) => key === screen.tab) ?? tabs[0];
  const tab = ({ key, title, count, tone }) =>
    h(
      "button",
      { "aria-pressed": key === shown.key, onclick: () => screen.openTab(key) },
      title,
      count !== null && h("span.count", { "data-tone": tone }, count.toLocaleString("en")),
    );
  const notices =
    shown === tabs[0]
      ? [breachNotice(view, (job) => screen.gantt.goTo(job)), ...warningNotices(view)].filter(Boolean)
      : [];
  const loads =
    shown === tabs[0] &&
    view.loads &&
    h(".padded.last", h("h3", "How busy the machines are"), h(".loads", view.loads.map(load)));
  return [
    h(".tabs", tabs.map(tab)),
    h(".scrolls", notices.length > 0 && h(".padded", notices), shown.draw(screen), loads),
  ];
}
