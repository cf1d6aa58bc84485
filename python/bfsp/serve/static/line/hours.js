// The fields of open time, which the calendar, a line, a stage and a machine may each have.

import { h } from "../kit/dom.js";
import { iconButton, redrawn } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { isMapping, listOf } from "./form.js";
import { DAYS, daysOf, hoursOf, hoursText, keyOf } from "./week.js";

export const HOURS_KEYS = ["shifts", "breaks", "closed", "overtime", "down"];

export const addButton = (label, onclick) => h("button.plain.add", { onclick }, icon("plus"), label);

function dayToggles(row, change) {
  const days = daysOf(row.key);
  if (!days) return h("input", { value: row.key, "aria-label": "Days", oninput: ({ target }) => change((row.key = target.value)) });
  const toggle = (day, button) => {
    const own = daysOf(row.key);
    const next = own.includes(day) ? own.filter((other) => other !== day) : [...own, day];
    if (!next.length) return;
    button.setAttribute("aria-pressed", next.includes(day));
    change((row.key = keyOf(next)));
  };
  const button = (name, day) => h("button", { "aria-pressed": days.includes(day), "aria-label": name, onclick: ({ target }) => toggle(day, target) }, name.slice(0, 2));
  return h("span.days", DAYS.map(button));
}

/** Rows of days with their hours. */
function byDay(form, path, addLabel) {
  const given = form.at(path);
  const rows = Object.entries(isMapping(given) ? given : {}).map(([key, hours]) => ({ key, hours }));
  const change = () => {
    const merged = new Map();
    for (const { key, hours } of rows) merged.set(key, merged.has(key) ? [...listOf(merged.get(key)), ...listOf(hours)] : hours);
    form.set(path, rows.length ? Object.fromEntries(merged) : undefined);
  };
  const add = () => {
    const taken = rows.flatMap(({ key }) => daysOf(key) ?? []);
    const free = [...DAYS.keys()].find((day) => !taken.includes(day));
    rows.push({ key: rows.length ? DAYS[free ?? 0] : "Mon-Fri", hours: ["06:00-14:00"] });
  };
  const hoursInput = (row) =>
    h("input.grows", {
      value: hoursText(row.hours),
      placeholder: "06:00-14:00, 14:00-22:00",
      "aria-label": "Hours",
      oninput: ({ target }) => change((row.hours = hoursOf(target.value))),
    });
  return redrawn(".rows", (redraw) => [
    rows.map((row, at) => h(".row", dayToggles(row, change), hoursInput(row), iconButton("close", "Remove these days", () => redraw(change(rows.splice(at, 1)))))),
    addButton(addLabel, () => redraw(change(add()))),
  ]);
}

const PERIOD = /^(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)(?: to (\d{4}-\d\d-\d\d(?: \d\d:\d\d)?))?$/;

/** Two date pickers, or a plain text for a period that they can't show. */
function periodInputs(form, entry, newType, change) {
  const [whole, first = "", last = ""] = PERIOD.exec(entry.text) ?? [];
  const fits = whole ? !last || first.length === last.length : !entry.text && form.keys.calendar;
  if (!fits) return h("input.grows", { value: entry.text, placeholder: "120 to 300", "aria-label": "Period", oninput: ({ target }) => change((entry.text = target.value)) });
  const type = whole ? (first.length > 10 ? "datetime-local" : "date") : newType;
  const oninput = () => change((entry.text = ends.map(({ value }) => value.replace("T", " ")).filter(Boolean).join(" to ")));
  const ends = [[first, "From"], [last, "Until"]].map(([text, label]) => h("input", { type, value: text.replace(" ", "T"), "aria-label": label, oninput }));
  return [ends[0], h("span.quiet", "to"), ends[1]];
}

function periods(form, path, newType, addLabel) {
  const entries = listOf(form.at(path)).map((text) => ({ text }));
  const change = () => {
    const texts = entries.map(({ text }) => text).filter((text) => text !== "");
    form.set(path, texts.length ? texts : undefined);
  };
  return redrawn(".rows", (redraw) => [
    entries.map((entry, at) => h(".row", periodInputs(form, entry, newType, change), iconButton("close", "Remove this period", () => redraw(change(entries.splice(at, 1)))))),
    addButton(addLabel, () => redraw(entries.push({ text: "" }))),
  ]);
}

export function shiftFields(form, owner, hint) {
  const [shifts, breaks] = [[...owner, "shifts"], [...owner, "breaks"]];
  const daily = () => form.input(breaks, { value: hoursText(form.at(breaks)), placeholder: "10:00-10:15, 12:30-13:00" }, (text) => (text.trim() ? hoursOf(text) : undefined));
  return [
    form.field(shifts, "Shifts", byDay(form, shifts, "Add days"), hint),
    form.field(breaks, "Breaks", isMapping(form.at(breaks)) ? byDay(form, breaks, "Add days") : daily()),
  ];
}

export function exceptionFields(form, owner) {
  const own = (key, label, type, addLabel) => form.field([...owner, key], label, periods(form, [...owner, key], type, addLabel));
  return [
    form.keys.calendar && own("closed", "Closed", "date", "Add a holiday"),
    form.keys.calendar && own("overtime", "Overtime", "datetime-local", "Add overtime"),
    own("down", "Down", "datetime-local", "Add maintenance"),
  ];
}

export const ownHoursFields = (form, owner) => [
  form.keys.calendar && shiftFields(form, owner, "Without shifts of its own, it works when the rest does."),
  exceptionFields(form, owner),
];
