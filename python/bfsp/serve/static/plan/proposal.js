// A change that is shown, with its cost, before it is kept. A *proposal* has a `title` and
// `choices`; each of those has a `label`, a `note`, and `load`, which gives its preview.

import { h } from "../kit/dom.js";
import { choices } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action, notice, waiting } from "../kit/notices.js";
import { folder, get } from "../kit/server.js";
import { counted, sentence, shortDates } from "../kit/words.js";
import { Moments } from "./moments.js";

const MOST_LISTED = 30;
const LONGEST_LABEL = 200;
export const SECONDS_OF_A_TRIAL = 1.5;
const GROUPS = {
  became_late: ["Become late", "late"],
  no_longer_late: ["No longer late", "good"],
  added: ["New", ""],
  gone: ["Gone", ""],
  later: ["Ship later", ""],
  earlier: ["Ship earlier", ""],
};

/** The `label` names it among the versions, if it is kept. */
export const previewOf = (label, change) =>
  folder.trial("preview", { label: label.slice(0, LONGEST_LABEL), ...change });
export const storedPreview = (id) => get(`previews/${id}`);

export const plannedProposal = (title, change) => ({
  title,
  choices: [{ load: () => previewOf(title, { seconds: SECONDS_OF_A_TRIAL, ...change }) }],
});

/** For a dialog, which stays open until there is a preview, so that it can show a refusal. */
export async function loaded(proposal) {
  const [choice] = proposal.choices;
  await (choice.loading = choice.load());
  return proposal;
}

export function breachNotice({ breachTitle, breachVerdict, chart }, onPick) {
  if (!breachTitle) return null;
  const breach = ({ job, text }) =>
    h("li", h("button.link", { onclick: () => onPick(job) }, sentence(shortDates(text))));
  return notice("error", [
    h("b", breachTitle),
    h("ul", chart.breaches.slice(0, MOST_LISTED).map(breach)),
    h("p.quiet", sentence(breachVerdict)),
  ]);
}

export const warningNotices = ({ warnings = [], isAssumed }) => [
  isAssumed && notice("info", "Until now, the last plan is taken to have been followed."),
  ...warnings.map((text) => notice("warning", sentence(shortDates(text)))),
];

function verdict(orders, isLate) {
  const count = (status) => orders.filter((order) => order.status === status).length;
  const [late, saved] = [count("became_late"), count("no_longer_late")];
  const later = orders.filter((order) => order.status === "later" && order.new_tardiness > 0).length;
  const lines = [
    late > 0 && `${counted(late, "order")} ${late > 1 ? "become" : "becomes"} late.`,
    later > 0 && `${counted(later, "late order")} ${later > 1 ? "get" : "gets"} later.`,
    !late && !later && (isLate ? "No other order becomes late." : "No order becomes late."),
    saved > 0 && `${counted(saved, "order")} ${saved > 1 ? "are" : "is"} no longer late.`,
  ];
  return notice(late || later ? "warning" : "good", h("b", lines.filter(Boolean).join(" ")));
}

function costOf({ view, cost }, screen) {
  const [{ orders }, moments] = [cost.data, new Moments(screen.gantt.plan)];
  const byName = new Map(view.orders.map((order) => [order.name, order]));
  const row = ({ order: name, old_ships: ships, old_ships_at: shipsAt }) => {
    const [order, was] = [byName.get(name), shipsAt ? moments.read(shipsAt) : ships];
    return h(
      "li",
      h(
        "button.entry",
        { disabled: !order, onclick: () => screen.gantt.goTo(order.position) },
        h("b", h("bdi", name)),
        h("span", shortDates(order?.ships ?? "")),
        h("small.is-late", order?.lateBy && `late by ${order.lateBy}`),
        h("small", Number.isFinite(was) && `was ${moments.text(was)}`),
      ),
    );
  };
  const groups = Object.entries(GROUPS).map(([status, [title, tone]], at) => {
    const own = orders.filter((order) => order.status === status);
    const more = own.length > MOST_LISTED && h("p.quiet.small", `And ${own.length - MOST_LISTED} more.`);
    const summary = h("summary", title, h("span.count", { "data-tone": tone }, own.length));
    return (
      own.length > 0 &&
      h(
        "details.orders-group",
        { open: at < 4 || orders.length <= 4 },
        summary,
        h("ul.entries", own.slice(0, MOST_LISTED).map(row)),
        more,
      )
    );
  });
  const { isAboutPins, choices: all, chosen } = screen.proposal;
  const mayRearrange = isAboutPins && !all[chosen].isRearranged;
  const isNewAndLate = orders.some((order) => order.status === "added" && order.new_tardiness > 0);
  return [
    breachNotice(view, (job) => screen.gantt.goTo(job)),
    view.hasDue && verdict(orders, isNewAndLate),
    mayRearrange && h("p.quiet.small", "The other orders have only made room. A new turn for them may cost far less."),
    mayRearrange && h("button", { onclick: () => screen.rearrange() }, icon("play"), "Rearrange the other orders"),
    warningNotices(view),
    groups,
    !orders.length && h("p.quiet", "Every order ships when it did."),
  ];
}

export function proposalPanel(screen) {
  const { title, choices: all, chosen, preview, fault } = screen.proposal;
  const options = all.map(({ label, note }, at) => [at, label, note]);
  const keep = action(".primary.grows", () => screen.keep(), icon("check"), "Keep");
  keep.disabled = !preview;
  return [
    h("header", h("span.tag", "Not saved yet"), h("h2", h("bdi", title))),
    h(
      ".scrolls.padded",
      all[0].label && choices(options, chosen, (at) => screen.choose(at)),
      fault ? notice("error", fault) : preview ? costOf(preview, screen) : waiting("Working out the cost"),
    ),
    h("footer.row", h("button", { onclick: () => screen.discard() }, "Discard"), keep),
  ];
}
