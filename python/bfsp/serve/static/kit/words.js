// Numbers and dates in the board's words.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WRITTEN_DAY = /\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun) (\d{4})-(\d\d)-(\d\d)(?:( \d\d:\d\d)(:\d\d)?)?/g;

let [usualYear, hasSeconds] = [new Date().getFullYear(), false];

/** Dates are shown without the plan's own year, and without seconds unless it counts in those. */
export function fitDatesTo({ folds, unit }) {
  if (folds) [usualYear, hasSeconds] = [new Date(folds.moments[0] * 1000).getUTCFullYear(), /^m?s/.test(unit)];
}

/** Shortens the dates in a text of bfsp's: "Tue 2027-03-09 10:30" becomes "Tue 9 Mar 10:30". */
export const shortDates = (text) =>
  text.replace(WRITTEN_DAY, (_, weekday, year, month, day, time = "", seconds = "") => {
    const date = [weekday, Number(day), MONTHS[month - 1], ...(Number(year) === usualYear ? [] : [year])];
    return date.join(" ") + time + (hasSeconds ? seconds : "");
  });

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A file's name keeps its case. */
export function sentence(text) {
  const begun = /^[a-z]+[ ,:]/.test(text) && !text.startsWith("bfsp") ? capitalised(text) : text;
  return /[.?!:]$/.test(begun) ? begun : `${begun}.`;
}

export function savedText(savedAt) {
  const moment = new Date(savedAt);
  const time = moment.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });
  const isToday = moment.toDateString() === new Date().toDateString();
  return `${isToday ? "Today" : `${moment.getDate()} ${MONTHS[moment.getMonth()]}`} ${time}`;
}
