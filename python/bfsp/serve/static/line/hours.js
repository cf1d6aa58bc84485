// The fields of open time, which the calendar, a line, a stage and a machine may each have.

import { h } from "../kit/dom.js";
import { iconButton, redrawn } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { isMapping, listOf } from "./form.js";
import { DAYS, daysOf, hoursOf, hoursText, keyOf } from "./week.js";

export const HOURS_KEYS = ["shifts", "breaks", "closed", "overtime", "down"];

export const addButton = (label, onclick) => h("button.plain.add", { onclick }, icon("plus"), label);

/**
 * Rows that can be added and removed. `inputsOf` gets a row and a function that changes it, and
 * `store` is called with all rows after each change.
 */
function rowList(rows, { inputsOf, newRow, addLabel, store }) {
  const storing = (change) => (value) => {
    change(value);
    store(rows);
  };
  return redrawn(".rows", (editing) => [
    rows.map((row, at) => {
      const remove = editing(storing(() => rows.splice(at, 1)));
      return h(
        ".row",
        inputsOf(
          row,
          storing((changes) => Object.assign(row, changes)),
        ),
        iconButton("close", "Remove this row", remove),
      );
    }),
    addButton(addLabel, editing(storing(() => rows.push(newRow())))),
  ]);
}

function dayToggles(row, change) {
  const days = daysOf(row.key);
  if (!days)
    return h("input", { value: row.key, "aria-label": "Days", oninput: ({ target }) => change({ key: target.value }) });
  const toggle = (day, button) => {
    const own = daysOf(row.key);
    const next = own.includes(day) ? own.filter((other) => other !== day) : [...own, day];
    if (!next.length) return;
    button.setAttribute("aria-pressed", next.includes(day));
    change({ key: keyOf(next) });
  };
  const button = (name, day) =>
    h(
      "button",
      { "aria-pressed": days.includes(day), "aria-label": name, onclick: ({ target }) => toggle(day, target) },
      name.slice(0, 2),
    );
  return h("span.days", DAYS.map(button));
}

const hoursInput = (row, change) =>
  h("input.grows", {
    value: hoursText(row.hours),
    placeholder: "06:00-14:00, 14:00-22:00",
    "aria-label": "Hours",
    oninput: ({ target }) => change({ hours: hoursOf(target.value) }),
  });

/** Rows of days with their hours. */
function byDay(form, path) {
  const given = form.at(path);
  const rows = Object.entries(isMapping(given) ? given : {}).map(([key, hours]) => ({ key, hours }));
  return rowList(rows, {
    addLabel: "Add days",
    inputsOf: (row, change) => [dayToggles(row, change), hoursInput(row, change)],
    newRow() {
      const taken = rows.flatMap(({ key }) => daysOf(key) ?? []);
      const free = [...DAYS.keys()].find((day) => !taken.includes(day));
      return { key: rows.length ? DAYS[free ?? 0] : "Mon-Fri", hours: ["06:00-14:00"] };
    },
    store() {
      const merged = new Map();
      for (const { key, hours } of rows)
        merged.set(key, merged.has(key) ? [...listOf(merged.get(key)), ...listOf(hours)] : hours);
      form.set(path, rows.length ? Object.fromEntries(merged) : undefined);
    },
  });
}

const PERIOD = /^(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)(?: to (\d{4}-\d\d-\d\d(?: \d\d:\d\d)?))?$/;

/** Two date pickers, or a plain text for a period that they can't show. A new one has pickers of `newType`. */
function periodInputs(text, newType, change) {
  const [whole, first = "", last = ""] = PERIOD.exec(text) ?? [];
  const fits = whole ? !last || first.length === last.length : !text && newType;
  if (!fits)
    return h("input.grows", {
      value: text,
      placeholder: "120 to 300",
      "aria-label": "Period",
      oninput: ({ target }) => change({ text: target.value }),
    });
  const type = whole ? (first.length > 10 ? "datetime-local" : "date") : newType;
  const oninput = () =>
    change({
      text: ends
        .map(({ value }) => value.replace("T", " "))
        .filter(Boolean)
        .join(" to "),
    });
  const picker = (label, own) => h("input", { type, value: own.replace(" ", "T"), "aria-label": label, oninput });
  const ends = [picker("From", first), picker("Until", last)];
  return [ends[0], h("span.quiet", "to"), ends[1]];
}

function periods(form, path, newType, addLabel) {
  const given = listOf(form.at(path)).map((text) => ({ text }));
  return rowList(given, {
    addLabel,
    inputsOf: ({ text }, change) => periodInputs(text, form.keys.calendar && newType, change),
    newRow: () => ({ text: "" }),
    store(rows) {
      const texts = rows.map(({ text }) => text).filter((text) => text !== "");
      form.set(path, texts.length ? texts : undefined);
    },
  });
}

export function shiftFields(form, owner, hint) {
  const [shifts, breaks] = [
    [...owner, "shifts"],
    [...owner, "breaks"],
  ];
  const daily = () =>
    form.input(breaks, { value: hoursText(form.at(breaks)), placeholder: "10:00-10:15, 12:30-13:00" }, (text) =>
      text.trim() ? hoursOf(text) : undefined,
    );
  return [
    form.field(shifts, "Shifts", byDay(form, shifts), hint),
    form.field(breaks, "Breaks", isMapping(form.at(breaks)) ? byDay(form, breaks) : daily()),
  ];
}

export function exceptionFields(form, owner) {
  const own = (key, label, type, addLabel) =>
    form.field([...owner, key], label, periods(form, [...owner, key], type, addLabel));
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
