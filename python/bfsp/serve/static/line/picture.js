// A picture of the line, from top to bottom. Each part of it leads to its form.

import { h } from "../kit/dom.js";
import { icon } from "../kit/icons.js";
import { counted } from "../kit/words.js";
import { kindOf } from "./changeovers.js";
import { isMapping } from "./form.js";
import { shiftsText } from "./week.js";

const MOST_DRAWN = 6;
const GOALS = {
  tardiness: "Least lateness",
  late_orders: "Fewest late orders",
  makespan: "Done soonest",
  flowtime: "Shortest lead times",
};

const times = (count, draw) => Array.from({ length: Math.min(Math.max(count, 0), MOST_DRAWN) }, draw);
const countOf = (copies) => (Array.isArray(copies) ? copies.length : Number(copies) || 1);

function traits(stage) {
  const machines = countOf(stage.parallel);
  return [
    machines > MOST_DRAWN && counted(machines, "machine"),
    stage.stations > 1 && counted(stage.stations, "station"),
    kindOf(stage.changeovers) !== "none" && "changeovers",
    { uninterrupted: "no pauses", unattended: "runs on" }[stage.work],
    stage.shifts && "own shifts",
  ].filter(Boolean);
}

/** What lies between a stage and the next. */
function passage({ buffer_after: room, min_wait: least, max_wait: most }, unit) {
  const wait = (words, value) => {
    if (value === undefined || value === null) return null;
    return isMapping(value) ? "waits by family" : `${words} ${value} ${typeof value === "number" ? unit : ""}`;
  };
  const places = room === "unlimited" ? "room for all" : room > 0 ? counted(room, "place") : "no buffer";
  const dots = room === "unlimited" ? h("b", "∞") : times(Math.min(Number(room) || 0, 4), () => h("i"));
  return h(
    ".passage",
    h("span.places", dots),
    h("span", [...new Set([places, wait("at least", least), wait("at most", most)])].filter(Boolean).join(" · ")),
  );
}

/** A `part` is "general", "calendar", or the index of a stage. `marks` has a tone for some. */
export function linePicture(keys, shown, marks, open) {
  const part = (own, drawing, title, text) =>
    h(
      `button.part${marks.has(own) ? `.${marks.get(own)}` : ""}`,
      { "aria-current": own === shown, onclick: () => open(own) },
      h("span.drawing", drawing),
      h("span.words", h("b", h("bdi", title)), text && h("small", text)),
      marks.has(own) && icon(marks.get(own) === "has-error" ? "warning" : "question"),
    );
  const lines = countOf(keys.lines);
  const stages = keys.machines.map((stage, at) => [
    part(
      at,
      times(countOf(stage.parallel), () => h("i.machine", stage.stations > 1 && times(stage.stations, () => h("i")))),
      String(stage.name || "No name"),
      traits(stage).join(" · "),
    ),
    at < keys.machines.length - 1 && passage(stage, keys.unit ?? ""),
  ]);
  return [
    part(
      "general",
      icon("sliders"),
      String(keys.name ?? "The line"),
      [GOALS[keys.objective ?? "makespan"], lines > 1 && counted(lines, "line")].filter(Boolean).join(" · "),
    ),
    part(
      "calendar",
      icon("clock"),
      "Time and shifts",
      keys.calendar ? shiftsText(keys.calendar.shifts) || "Round the clock" : "No calendar",
    ),
    h(".route", h(".end", "Orders come in"), stages, h(".end", "They ship")),
  ];
}
