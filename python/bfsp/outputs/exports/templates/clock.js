// The line's calendar. A *time* is in ticks of working time. A *place* is along the chart's axis,
// where closed time is folded into narrow bands. A *moment* is in seconds on the line's own clock,
// which has no time zone. Without a calendar, a place is a time.

const folds = data.folds;
const DAY = 86400;

/** The stretch of unbroken work that holds a working second. At a break, an end is in the earlier. */
const stretchOf = (seconds, isEnd) => Math.max(0, countUpTo(folds.worked, seconds - (isEnd ? 0.01 : -0.01)) - 1);
const placeEnd = (at) => folds.places[at] + folds.ends[at] - folds.begins[at];

function placeOf(time, isEnd = false) {
  if (!folds) return time;
  const seconds = time * folds.tickSeconds;
  const at = stretchOf(seconds, isEnd);
  return folds.places[at] + seconds - folds.worked[at];
}

function timeAt(place) {
  if (!folds) return place;
  const at = Math.max(0, countUpTo(folds.places, place) - 1);
  return (folds.worked[at] + Math.min(place, placeEnd(at)) - folds.places[at]) / folds.tickSeconds;
}

function momentOf(time, isEnd = false) {
  // Halves go to the even second, as in the tables.
  const exact = time * folds.tickSeconds;
  const seconds = Math.round(exact) - (exact % 2 === 0.5 ? 1 : 0);
  const at = stretchOf(seconds, isEnd);
  return folds.begins[at] + seconds - folds.worked[at];
}

/** The stretches that follow the bands of closed time between two places. */
function bandsBetween(from, to) {
  const found = [];
  if (!folds) return found;
  let at = Math.max(1, countUpTo(folds.places, from));
  for (; at < folds.places.length && placeEnd(at - 1) < to; at++) found.push(at);
  return found;
}

/** The weekday, the day of the month, the month and the year. */
const partsOf = (moment) => new Date(moment * 1000).toUTCString().split(/,? 0?/, 4);
const hourText = (moment) => new Date(moment * 1000).toISOString().slice(11, moment % 60 ? 19 : 16);

function clockText(moment) {
  const day = new Date(moment * 1000).toISOString().slice(0, 10);
  return `${partsOf(moment)[0]} ${day} ${hourText(moment)}`;
}

/** The place and the moment at which work in each `step` of the clock first shows. */
function beginnings(from, to, step) {
  const found = [];
  let last = null;
  let at = Math.max(0, countUpTo(folds.places, from) - 1);
  for (; at < folds.places.length && folds.places[at] < to; at++) {
    const shift = folds.places[at] - folds.begins[at];
    const stop = Math.min(folds.ends[at], to - shift);
    for (let moment = Math.max(folds.begins[at], Math.ceil(from - shift)); moment < stop; ) {
      const period = Math.floor(moment / step);
      if (period !== last) found.push({ place: moment + shift, moment });
      last = period;
      moment = (period + 1) * step;
    }
  }
  return found;
}

/** Of two marks that crowd, the later stays: the earlier names only a short stretch. */
function apart(marks, room) {
  const kept = [];
  for (const mark of [...marks].reverse()) {
    if (!kept.length || kept.at(-1).place - mark.place >= room) kept.push(mark);
  }
  return kept;
}

// Days, weeks, months and years: what tells them apart, the parts of their label, and its pixels.
const PERIODS = [
  [(moment) => Math.floor(moment / DAY), [0, 3], 82],
  [(moment) => Math.floor((moment / DAY + 3) / 7), [1, 3], 50],
  [(moment) => partsOf(moment).slice(2).join(), [2, 4], 68],
  [(moment) => partsOf(moment)[3], [3, 4], 44],
];

/** Each day, or else the first of each week, month or year. A `pixel` is so much of the axis. */
function dayMarks(from, to, pixel) {
  const days = beginnings(from, to, DAY);
  for (const [at, [period, parts, room]] of PERIODS.entries()) {
    const firsts = days.filter((day, k) => k === 0 || period(day.moment) !== period(days[k - 1].moment));
    if (firsts.length * room * pixel * 0.8 > to - from && at < PERIODS.length - 1) continue;
    const label = (moment) => partsOf(moment).slice(...parts).join(" ");
    return apart(firsts, room * pixel).map(({ place, moment }) => ({ place, label: label(moment) }));
  }
}

function hourMarks(from, to, pixel) {
  const room = 44 * pixel;
  const step = data.clockSteps.find((seconds) => seconds >= Math.max(60, room));
  if (!(step <= 6 * 3600)) return [];
  const isRound = ({ moment }) => moment % step === 0 || folds.begins.includes(moment);
  const hours = beginnings(from, to, step).filter(isRound);
  return apart(hours, 0.9 * room).map(({ place, moment }) => ({ place, label: hourText(moment) }));
}
