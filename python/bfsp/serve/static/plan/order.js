// The side panel of one order: its dates, its way through the line, and the questions about it.

import { h } from "../kit/dom.js";
import { iconButton } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action } from "../kit/notices.js";
import { capitalised, counted, shortDates } from "../kit/words.js";
import { Moments } from "./moments.js";
import { openMove, unpinProposal } from "./pins.js";
import { openWhy, promiseProposal } from "./questions.js";

function step(screen, stay) {
  const { gantt, view, mover } = screen;
  const [{ plan }, { band, lane, at }] = [gantt, stay];
  const [moments, job, state] = [new Moments(plan), view.jobNames[lane.jobs[at]], plan.stateOf(stay)];
  const pins = view.pins?.filter((pin) => pin.job === job && pin.stage === band.stageIndex) ?? [];
  const [start, finish] = ["start", "finish"].map((name) => moments.text(moments.ofStay(stay, name)));
  const day = moments.hasClock ? start.slice(0, start.lastIndexOf(" ") + 1) : "";
  const small = (label, onclick) =>
    h("button.plain.small", { onclick, "aria-label": `${label} ${job} on ${band.name}` }, label);
  return h(
    `li${state ? ".is-begun" : ""}`,
    h(
      "div",
      h("b", h("bdi", band.name)),
      pins.length > 0 && icon("pin"),
      h("small", `${start} – ${finish.replace(day, "")}`),
    ),
    state && h("small", capitalised(state)),
    mover.isMovable(stay) && [
      pins.length > 0 && small("Unpin", () => screen.propose(unpinProposal(view, pins, `Unpin ${job}`))),
      small("Move", () => openMove(screen, stay)),
    ],
  );
}

export function orderPanel(screen, job) {
  const { gantt, view } = screen;
  const { plan } = gantt;
  const order = view.orders.find(({ positions }) => positions.includes(job));
  const isAhead = plan.data.now === null || plan.data.leaves[order.position] > plan.data.now;
  const facts = [
    [isAhead ? "Ships" : "Shipped", shortDates(order.ships)],
    ["Due", shortDates(order.due)],
    ["Deadline", shortDates(order.deadline)],
    ["Main cause", capitalised(order.cause)],
    ["Family", plan.data.families[plan.data.fillOf[job]]],
    ...plan.columnsOf(job),
  ].filter(([, text]) => text);
  const status = order.lateBy
    ? h("span.tag.late", `Late by ${order.lateBy}`)
    : order.due && h("span.tag.good", "On time");
  const promise = async () => screen.propose(await promiseProposal(screen, { order: order.name }));
  return [
    h(
      "header.row",
      iconButton("back", "Back to all orders", () => gantt.follow(null)),
      h("h2.grows", h("bdi", order.label)),
      status,
    ),
    h(
      ".scrolls.padded",
      order.note && h("p.is-late", `It ${order.note}.`),
      h(
        "dl.facts",
        facts.map(([label, text]) => [h("dt", h("bdi", label)), h("dd", h("bdi", text))]),
      ),
      h(
        "h3",
        order.positions.length > 1
          ? `The way of ${plan.data.jobs[job]}, one of ${counted(order.positions.length, "piece")}`
          : "Its way",
      ),
      h(
        "ol.steps",
        plan
          .staysOf(job)
          .filter(({ band }) => band.kind === "machine")
          .map((stay) => step(screen, stay)),
      ),
    ),
    screen.mayMove &&
      h(
        "footer.row",
        action(
          order.lateBy ? ".primary.grows" : ".grows",
          () => openWhy(screen, order.name),
          order.lateBy ? "Why is it late?" : "Why not sooner?",
        ),
        isAhead && action(".grows", promise, "How soon?"),
      ),
  ];
}
