// The schedule, and the stretch of it that is in view. The view's ends are places.

const jobCount = data.jobs.length;
const lastMachine = data.start.length - 1;
const makespan = data.departure[lastMachine][jobCount - 1] || 1;
const axisEnd = placeOf(makespan, true);

// Each machine and each buffer, with the times at which the jobs enter it, are done, and leave it.
const bands = data.bands.map((band) => {
  const k = band.machine;
  const [start, finish, departure] = band.is_buffer
    ? [data.departure[k], data.start[k + 1], data.start[k + 1]]
    : [data.start[k], data.finish[k], data.departure[k]];
  const totals = [runningTotal(start, finish), runningTotal(finish, departure)];
  let changeovers = null;
  if (data.changeovers && !band.is_buffer) {
    changeovers = { start: data.changeovers.start[k], finish: data.changeovers.finish[k] };
    totals.push(runningTotal(changeovers.start, changeovers.finish));
  }
  return { ...band, start, finish, departure, changeovers, spentBefore: totals };
});
const machines = bands.filter((band) => !band.is_buffer);

const view = { from: 0, to: axisEnd, followed: null, pointed: null, family: null };
const span = () => view.to - view.from;

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function setView(from, length) {
  const kept = clamp(length, Math.min(axisEnd, folds ? 300 : 5), axisEnd);
  view.from = clamp(from, 0, axisEnd - kept);
  view.to = view.from + kept;
}

/** Zooms in by `factor`, around a place that stays where it is on the screen. */
function zoom(factor, around = (view.from + view.to) / 2) {
  const share = (around - view.from) / span();
  setView(view.from, span() / factor);
  setView(around - share * span(), span());
}

/** How many of the ascending `times` are at most `time`. */
function countUpTo(times, time) {
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The jobs that are in view from band `first` to `last`: the first, and one past the last. */
function jobsInView(first, last = first) {
  const from = view.from > 0 ? countUpTo(last.departure, timeAt(view.from)) : 0;
  return [from, countUpTo(first.start, timeAt(view.to))];
}

/** The job in a lane of a band at `time`, or the one that it changes over for, or null. */
function jobAt({ lanes, start, departure, changeovers }, lane, time) {
  const next = countUpTo(departure, time);
  const job = next + ((lane - (next % lanes) + lanes) % lanes);
  if (job >= jobCount) return null;
  const begins = changeovers && time < changeovers.finish[job] ? changeovers.start : start;
  return begins[job] <= time ? job : null;
}

/** The order that a job is a piece of, on a line with due dates or a calendar. */
const deliveryOf = (job) => data.deliveries?.[data.deliveryOf[job]];

/** Whether it stands back, as another order or family is picked out. */
function isFaded(job) {
  if (view.followed === null) return view.family !== null && data.fillOf[job] !== view.family;
  return job !== view.followed && !(data.deliveries && deliveryOf(job) === deliveryOf(view.followed));
}

/** A function that gives the summed length of the intervals before a time. They may overlap. */
function runningTotal(lefts, rights) {
  const timeSince = (edges) => {
    const times = Float64Array.from(edges).sort();
    const sums = new Float64Array(jobCount + 1);
    for (let at = 0; at < jobCount; at++) sums[at + 1] = sums[at] + times[at];
    return (time) => {
      const count = countUpTo(times, time);
      return count * time - sums[count];
    };
  };
  const [sinceBegun, sinceEnded] = [timeSince(lefts), timeSince(rights)];
  return (time) => sinceBegun(time) - sinceEnded(time);
}

function timeText(ticks) {
  const options = { useGrouping: false, maximumSignificantDigits: 15 };
  const text = (Math.round(ticks) / data.scale).toLocaleString("en-US", options);
  if (data.unit !== "s") return text;
  const [whole, fraction] = text.split(".");
  const pair = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const clock = `${Math.floor(whole / 3600)}:${pair(whole / 60)}:${pair(whole)}`;
  return fraction ? `${clock}.${fraction}` : clock;
}

const momentText = (time, isEnd) => (folds ? clockText(momentOf(time, isEnd)) : timeText(time));
const lengthText = (ticks) => timeText(ticks) + (folds && data.unit !== "s" ? ` ${data.unit}` : "");

/** An operation's start, finish and departure. At a break, none comes before the one before it. */
function operationTexts({ start, finish, departure }, job) {
  if (!folds) return [start, finish, departure].map((times) => timeText(times[job]));
  const leaves = Math.max(momentOf(data.start[0][job]), momentOf(data.departure[lastMachine][job], true));
  const begins = Math.min(momentOf(start[job]), leaves);
  const ends = [finish, departure].map((times) => Math.max(begins, momentOf(times[job], true)));
  return [begins, ...ends].map(clockText);
}

/** The first round number of ticks that is at least `least`. */
function roundStep(least) {
  const units = Math.max(least, 1) / data.scale;
  if (data.unit === "s" && units > data.clockSteps[0]) {
    const day = data.clockSteps.at(-1);
    return data.scale * (data.clockSteps.find((s) => s >= units) ?? Math.ceil(units / day) * day);
  }
  const power = 10 ** Math.floor(Math.log10(units));
  return Math.round(data.scale * power * [1, 2, 5, 10].find((s) => s * power >= units));
}
