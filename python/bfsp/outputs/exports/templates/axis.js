// A chart's time axis. A *time* is in the plan's ticks. A *place* is along the chart, where closed
// time is folded into narrow bands. A *moment* is in seconds on the local clock, without a time
// zone. Without a calendar, a place is a time.

const DAY = 86400;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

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

/** The weekday, the day of the month, the month and the year. */
const partsOf = (moment) => new Date(moment * 1000).toUTCString().split(/,? 0?/, 4);
const hourText = (moment) => new Date(moment * 1000).toISOString().slice(11, moment % 60 ? 19 : 16);

function clockText(moment) {
  const day = new Date(moment * 1000).toISOString().slice(0, 10);
  return `${partsOf(moment)[0]} ${day} ${hourText(moment)}`;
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

class Axis {
  constructor({ folds, end, scale, unit, clockSteps }) {
    Object.assign(this, { folds, scale, unit, clockSteps });
    this.unitPlaces = folds ? 1 : scale;
    this.end = this.placeOf(end, true);
  }

  /** The last stretch to scale that begins by a second. At a break, an end is in the earlier. */
  stretchOf(seconds, isEnd) {
    return Math.max(0, countUpTo(this.folds.times, seconds + (isEnd ? -0.01 : 0.01)) - 1);
  }

  placeEnd(at) {
    return this.folds.places[at] + this.folds.lengths[at];
  }

  /** The seconds and the width of the band after a stretch. A line's closed time has no seconds. */
  bandAfter(at) {
    const { times, lengths, places } = this.folds;
    if (at + 1 === times.length) return [1, 1];
    return [times[at + 1] - times[at] - lengths[at], places[at + 1] - this.placeEnd(at)];
  }

  placeOf(time, isEnd = false) {
    if (!this.folds) return time;
    const { times, lengths, places, tickSeconds } = this.folds;
    const at = this.stretchOf(time * tickSeconds, isEnd);
    const within = time * tickSeconds - times[at];
    if (within <= lengths[at]) return places[at] + within;
    const [seconds, width] = this.bandAfter(at);
    return this.placeEnd(at) + (seconds && ((within - lengths[at]) * width) / seconds);
  }

  timeAt(place) {
    if (!this.folds) return place;
    const { times, lengths, places, tickSeconds } = this.folds;
    const at = Math.max(0, countUpTo(places, place) - 1);
    const [seconds, width] = this.bandAfter(at);
    const beyond = Math.max(0, place - this.placeEnd(at));
    const within = Math.min(place - places[at], lengths[at]) + (beyond && (beyond * seconds) / width);
    return (times[at] + within) / tickSeconds;
  }

  momentOf(time, isEnd = false) {
    const seconds = Math.round(time * this.folds.tickSeconds);
    const at = this.stretchOf(seconds, isEnd);
    return this.folds.moments[at] + seconds - this.folds.times[at];
  }

  /** A place as something that means the same in another plan: a moment, or a time in units. */
  markOf(place) {
    return this.folds ? this.momentOf(this.timeAt(place)) : place / this.scale;
  }

  placeOfMark(mark) {
    if (!this.folds) return mark * this.scale;
    const { moments, lengths, places } = this.folds;
    const at = Math.max(0, countUpTo(moments, mark) - 1);
    return places[at] + clamp(mark - moments[at], 0, lengths[at]);
  }

  /** The stretches that follow the bands between two places. */
  bandsBetween(from, to) {
    const found = [];
    if (!this.folds) return found;
    const { places } = this.folds;
    for (let at = Math.max(1, countUpTo(places, from)); at < places.length && this.placeEnd(at - 1) < to; at++) {
      found.push(at);
    }
    return found;
  }

  /** The place and the moment at which each `step` of the clock first shows. */
  beginnings(from, to, step) {
    const { places, moments, lengths } = this.folds;
    const found = [];
    let last = null;
    for (let at = Math.max(0, countUpTo(places, from) - 1); at < places.length && places[at] < to; at++) {
      const shift = places[at] - moments[at];
      const stop = Math.min(moments[at] + lengths[at], to - shift);
      for (let moment = Math.max(moments[at], Math.ceil(from - shift)); moment < stop; ) {
        const period = Math.floor(moment / step);
        if (period !== last) found.push({ place: moment + shift, moment });
        last = period;
        moment = (period + 1) * step;
      }
    }
    return found;
  }

  /** Each day, or else the first of each week, month or year. A `pixel` is so much of the axis. */
  dayMarks(from, to, pixel) {
    const days = this.beginnings(from, to, DAY);
    for (const [at, [period, [first, last], room]] of PERIODS.entries()) {
      const firsts = days.filter((day, k) => k === 0 || period(day.moment) !== period(days[k - 1].moment));
      if (firsts.length * room * pixel * 0.8 > to - from && at < PERIODS.length - 1) continue;
      // After a lull, the year may be another.
      const hasYear = this.folds.hasLulls && last < 4;
      const label = (moment) =>
        partsOf(moment)
          .slice(first, hasYear ? 4 : last)
          .join(" ");
      const marks = apart(firsts, (room + (hasYear ? 32 : 0)) * pixel);
      return marks.map(({ place, moment }) => ({ place, label: label(moment) }));
    }
  }

  hourMarks(from, to, pixel) {
    const room = 44 * pixel;
    const step = this.clockSteps.find((seconds) => seconds >= Math.max(60, room));
    if (!(step <= 6 * 3600)) return [];
    const isRound = ({ moment }) => moment % step === 0 || this.folds.moments.includes(moment);
    const hours = this.beginnings(from, to, step).filter(isRound);
    return apart(hours, 0.9 * room).map(({ place, moment }) => ({ place, label: hourText(moment) }));
  }

  /** The first round number of ticks that is at least `least`. */
  roundStep(least) {
    const { scale, clockSteps } = this;
    const units = Math.max(least, 1) / scale;
    if (this.unit === "s" && units > clockSteps[0]) {
      return scale * (clockSteps.find((s) => s >= units) ?? Math.ceil(units / DAY) * DAY);
    }
    const power = 10 ** Math.floor(Math.log10(units));
    return Math.round(scale * power * [1, 2, 5, 10].find((s) => s * power >= units));
  }

  timeText(ticks) {
    const options = { useGrouping: false, maximumSignificantDigits: 15 };
    const text = (Math.round(ticks) / this.scale).toLocaleString("en-US", options);
    if (this.unit !== "s") return text;
    const [whole, fraction] = text.split(".");
    const pair = (number) => String(Math.floor(number) % 60).padStart(2, "0");
    const clock = `${Math.floor(whole / 3600)}:${pair(whole / 60)}:${pair(whole)}`;
    return fraction ? `${clock}.${fraction}` : clock;
  }

  momentText(time, isEnd = false) {
    return this.folds ? clockText(this.momentOf(time, isEnd)) : this.timeText(time);
  }

  lengthText(ticks) {
    return this.timeText(ticks) + (this.folds && this.unit !== "s" ? ` ${this.unit}` : "");
  }
}
