// The forms about the whole line: what a good plan is, and when work goes on.

import { fill, h } from "../kit/dom.js";
import { checkbox, choices, redrawn, segments } from "../kit/fields.js";
import { tableFile } from "./changeovers.js";
import { fold, group } from "./form.js";
import { exceptionFields, shiftFields } from "./hours.js";
import { copiesField } from "./stage.js";
import { weekPicture } from "./week.js";

const OBJECTIVES = [
  ["tardiness", "Least lateness", "The sum of all delays is smallest."],
  ["late_orders", "Fewest late orders", "Even if those few are very late."],
  ["makespan", "Done soonest", "The last order ships first."],
  ["flowtime", "Shortest lead times", "Orders spend least time in all."],
];
const UNITS = [
  ["", "No unit"],
  ["s", "Seconds"],
  ["min", "Minutes"],
  ["h", "Hours"],
  ["d", "Days"],
];
const DATE_FORMS = [
  ["", "As the other dates show"],
  ["day-first", "3 August"],
  ["month-first", "March 8"],
];
const PROGRESS_TITLES = ["job", "machine", "started", "finished"];
const COUNTS = [
  ["", "As fits the line"],
  ["working", "In working time"],
  ["clock", "By the clock"],
];

export function generalForm(form, text) {
  const isParallel = form.keys.machines.some((stage) => stage.parallel);
  const flag = (path, label, hint) =>
    form.field(
      path,
      label,
      checkbox(hint, Boolean(form.at(path)), (isOn) => form.set(path, isOn || undefined)),
    );
  return [
    group("The line", "", form.text(["name"], "Name")),
    group(
      "Goal",
      "What makes one plan better than another.",
      form.field(
        ["objective"],
        "Aim for",
        choices(OBJECTIVES, form.keys.objective ?? "makespan", (chosen) => form.set(["objective"], chosen)),
      ),
    ),
    group(
      "Flow",
      "",
      copiesField(form, ["lines"], "Copies of the whole line", () => "Line"),
      (!isParallel || "overtaking" in form.keys) &&
        flag(["overtaking"], "Overtaking", "Jobs may pass each other, even with one machine at each stage"),
      flag(["orders", "together"], "Pieces", "No other order comes between the pieces of an order"),
    ),
    group(
      "Files",
      "",
      fold(
        "Times from a table of products",
        Boolean(form.keys.times),
        form.field(
          ["times"],
          "Its file",
          tableFile(form, ["times", "file"], "Table of times"),
          "Leave it empty if the table is in the orders' workbook.",
        ),
        h(
          ".pair",
          form.text(["times", "sheet"], "Its sheet"),
          form.choice(["orders", "product"], "The orders' column of products", [["", "None"], ...form.sheet.titles]),
        ),
      ),
      fold(
        "Other titles in files of progress",
        Boolean(form.keys.progress),
        h(
          ".pair",
          PROGRESS_TITLES.map((key) => form.text(["progress", key], `For ${key}`, "", key)),
        ),
      ),
      text && fold("The line file as it is saved", false, h("pre", text)),
    ),
  ];
}

function nextMonday() {
  const day = new Date();
  day.setDate(day.getDate() + ((8 - day.getDay()) % 7));
  return `${day.toLocaleDateString("sv")} 06:00`;
}

export function calendarForm(form) {
  let kept = form.keys.calendar;
  return redrawn("div", (editing) => {
    const use = editing((kind) => {
      kept = form.keys.calendar ?? kept ?? { start: nextMonday(), shifts: { "Mon-Fri": ["06:00-14:00"] } };
      if (kind === "dates" && !form.unit) form.set(["unit"], "min");
      form.set(["calendar"], kind === "dates" ? kept : undefined);
    });
    const kind = form.field(
      ["calendar"],
      "Plan with",
      segments(
        [
          ["dates", "Dates and shifts"],
          ["numbers", "Plain times from 0"],
        ],
        form.keys.calendar ? "dates" : "numbers",
        use,
      ),
    );
    const basics = h(".pair", kind, form.choice(["unit"], "The orders' times are in", UNITS));
    if (!form.keys.calendar) return group("Calendar", "", basics);
    const start = ["calendar", "start"];
    const written = String(form.at(start) ?? "")
      .replace(" ", "T")
      .replace(/^[\d-]{10}$/, "$&T00:00");
    const begins = form.input(
      start,
      { type: "datetime-local", value: written },
      (text) => text.replace("T", " ") || undefined,
    );
    const [picture, week] = [
      h("div"),
      group(
        "Week",
        "When the machines work.",
        shiftFields(form, ["calendar"], "Without shifts, work goes on round the clock."),
      ),
    ];
    const drawWeek = () => fill(picture, weekPicture(form.keys.calendar ?? {}));
    for (const change of ["input", "click"]) week.addEventListener(change, drawWeek);
    week.querySelector(".fields").append(drawWeek());
    const zone = form.text(
      ["calendar", "zone"],
      "Time zone",
      "For the days on which the clocks change.",
      Intl.DateTimeFormat().resolvedOptions().timeZone,
    );
    return [
      group(
        "Calendar",
        "",
        basics,
        h(
          ".pair",
          form.field(start, "The plan begins", begins),
          form.choice(["orders", "dates"], "In the orders, 3/8/2027 is", DATE_FORMS),
        ),
      ),
      week,
      group("Exceptions", "For all machines.", exceptionFields(form, ["calendar"])),
      group("Clock", "", h(".pair", zone, form.choice(["calendar", "count"], "Lateness is counted", COUNTS))),
    ];
  });
}
