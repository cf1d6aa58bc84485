// The schedule, and the stretch of it that is in view. Times are whole ticks.

const data = JSON.parse(document.getElementById("data").textContent);
const jobCount = data.jobs.length;
const lastMachine = data.machines.length - 1;
const rowCount = data.bands[lastMachine].top + data.bands[lastMachine].rows;
const makespan = data.departure[lastMachine][jobCount - 1] || 1;

const view = { from: 0, to: makespan, followed: null, pointed: null };
const span = () => view.to - view.from;

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function setView(from, length) {
  const kept = clamp(length, Math.min(makespan, 5), makespan);
  view.from = clamp(from, 0, makespan - kept);
  view.to = view.from + kept;
}

/** Zooms in by `factor`, around a time that keeps its place on the screen. */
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

/** The jobs that are in view from machine `first` to `last`: the first, and one past the last. */
function jobsInView(first, last = first) {
  const from = view.from > 0 ? countUpTo(data.departure[last], view.from) : 0;
  return [from, countUpTo(data.start[first], view.to)];
}

/** The job in a lane of `machine` at `time`, or the one that it changes over for, or null. */
function jobAt(machine, lane, time) {
  const { lanes } = data.bands[machine];
  const next = countUpTo(data.departure[machine], time);
  const job = next + ((lane - (next % lanes) + lanes) % lanes);
  if (job >= jobCount) return null;
  const isChangingOver = data.changeovers && time < data.changeovers.finish[machine][job];
  const begins = isChangingOver ? data.changeovers.start : data.start;
  return begins[machine][job] <= time ? job : null;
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

const totalsOf = (lefts, rights) => data.machines.map((_, k) => runningTotal(lefts[k], rights[k]));
const spentBefore = [totalsOf(data.start, data.finish), totalsOf(data.finish, data.departure)];
if (data.changeovers) spentBefore.push(totalsOf(data.changeovers.start, data.changeovers.finish));

function timeText(ticks) {
  const options = { useGrouping: false, maximumSignificantDigits: 15 };
  const text = (Math.round(ticks) / data.scale).toLocaleString("en-US", options);
  if (data.unit !== "s") return text;
  const [whole, fraction] = text.split(".");
  const pair = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const clock = `${Math.floor(whole / 3600)}:${pair(whole / 60)}:${pair(whole)}`;
  return fraction ? `${clock}.${fraction}` : clock;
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
