// The days and hours of shifts, as the line file writes them, and a picture of their week.

import { h } from "../kit/dom.js";
import { isMapping, listOf } from "./form.js";

export const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const DASH = /\s*(?:[-–—]|\.\.|\bto\b)\s*/;
const DAY_MINUTES = 1440;

/** The days from 0 of a key such as "Mon-Wed, Sat", or null if it is written in another way. */
export function daysOf(key) {
  const days = [];
  for (const part of key.split(/[,+&/]/)) {
    const ends = part
      .trim()
      .split(DASH)
      .map((name) => DAYS.findIndex((day) => day.toLowerCase() === name.slice(0, 3).toLowerCase()));
    if (ends.includes(-1) || ends.length > 2) return null;
    for (let step = 0; step <= (ends.at(-1) - ends[0] + 7) % 7; step++) days.push((ends[0] + step) % 7);
  }
  return days;
}

export function keyOf(days) {
  const runs = [];
  for (const day of days.toSorted()) {
    if (runs.at(-1)?.at(-1) === day - 1) runs.at(-1).push(day);
    else runs.push([day]);
  }
  return runs.map((run) => [...new Set([run[0], run.at(-1)])].map((day) => DAYS[day]).join("-")).join(", ");
}

export const hoursText = (hours) => listOf(hours).join(", ");
export const hoursOf = (text) =>
  text
    .split(",")
    .map((part) => part.trim())
    .filter(Boolean);

export const shiftsText = (shifts) =>
  isMapping(shifts)
    ? Object.entries(shifts)
        .map(([days, hours]) => `${days} ${hoursText(hours)}`)
        .join("; ")
    : "";

/** Each span's day, and its begin and end in minutes. One that passes midnight has two parts. */
function spansOf(byDay) {
  return Object.entries(byDay).flatMap(([key, hours]) =>
    hoursOf(hoursText(hours)).flatMap((text) => {
      const [begin, end] = text
        .split(DASH)
        .map((time) => time.split(/[:.]/))
        .map(([hour, minute = 0]) => hour * 60 + Number(minute));
      if (!(begin <= DAY_MINUTES && end <= DAY_MINUTES)) return [];
      const parts = (day) =>
        end > begin
          ? [[day, begin, end]]
          : [
              [day, begin, DAY_MINUTES],
              [(day + 1) % 7, 0, end],
            ];
      return (daysOf(key) ?? []).flatMap(parts);
    }),
  );
}

export function weekPicture({ shifts, breaks }) {
  const open = spansOf(isMapping(shifts) ? shifts : { "Mon-Sun": "00:00-24:00" });
  const pauses = spansOf(isMapping(breaks) ? breaks : { "Mon-Sun": breaks });
  const percent = (minutes) => `${(100 * minutes) / DAY_MINUTES}%`;
  const bars = (tag, spans, day) =>
    spans
      .filter(([own]) => own === day)
      .map(([, begin, end]) => h(tag, { style: { left: percent(begin), width: percent(end - begin) } }));
  return h(
    ".week",
    { "aria-hidden": true },
    h("span"),
    h(
      ".hours",
      ["00", "06", "12", "18", "24"].map((hour) => h("span", hour)),
    ),
    DAYS.map((name, day) => [h("span", name), h(".day", bars("i.open", open, day), bars("i.pause", pauses, day))]),
  );
}
