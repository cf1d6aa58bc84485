// What stands above the chart: the plan's figures, and the buttons that change it.

import { h } from "../kit/dom.js";
import { icon } from "../kit/icons.js";
import { action } from "../kit/notices.js";
import { post } from "../kit/server.js";
import { shortDates } from "../kit/words.js";
import { openDown } from "./down.js";
import { openOptions } from "./options.js";
import { openProgress } from "./progress.js";
import { openRush } from "./questions.js";

/** A figure that differs from that of `old`, the view of the saved plan, says what it was. */
export function figureList({ figures }, old) {
  return figures.map(({ label, value, remark, isAlarm }) => {
    const was = old?.figures.find((one) => one.label === label)?.value ?? value;
    const note = was === value ? h("dd.quiet", { title: remark }, remark) : h("dd.was", `was ${shortDates(was)}`);
    return h(".figure", h("dt", label), h(isAlarm ? "dd.value.is-late" : "dd.value", shortDates(value)), note);
  });
}

export function planButtons(screen, label) {
  const options = h(
    "button.primary.square",
    { "aria-label": "How to plan", title: "How to plan", onclick: () => openOptions(screen) },
    icon("sliders"),
  );
  return h(
    ".split",
    action(".primary", () => screen.startSearch(), icon("play"), label),
    options,
  );
}

export function headButtons(screen) {
  if (screen.isSearching)
    return [h("span.quiet", screen.clock), action(".primary", () => post("stop"), icon("stop"), "Stop and keep")];
  return h(
    "fieldset.row",
    { disabled: Boolean(screen.proposal || screen.live) },
    h("button", { onclick: () => openProgress(screen) }, icon("clock"), "Progress"),
    h("button", { onclick: () => openDown(screen) }, icon("broken"), "Machine down"),
    action("", () => openRush(screen), icon("rush"), "Rush order"),
    planButtons(screen, "Plan again"),
  );
}
