// A plan, and the stretch of it that is in view. A job goes by its position. A *band* is a machine
// or a buffer, and has a *lane* for each station or place. A lane holds one job at a time, and lists
// their times in turn. A *stay* is one of those: a band, a lane, and the index `at`.

/** A function that gives the summed time since each of the `times` that lie before a time. */
function timeSince(times) {
  const [sorted, sums] = [Float64Array.from(times).sort(), new Float64Array(times.length + 1)];
  sorted.forEach((time, at) => (sums[at + 1] = sums[at] + time));
  return (time) => {
    const count = countUpTo(sorted, time);
    return count * time - sums[count];
  };
}

/** Functions for how long some lanes have worked, been blocked and changed over before a time. */
function timeSpent(lanes) {
  const since = (name) => timeSince(lanes.flatMap((lane) => lane[name] ?? []));
  const [start, finish, departure, changeoverStart, changeoverFinish] = [
    "start",
    "finish",
    "departure",
    "changeoverStart",
    "changeoverFinish",
  ].map(since);
  const between = (begin, end) => (time) => begin(time) - end(time);
  return [between(start, finish), between(finish, departure), between(changeoverStart, changeoverFinish)];
}

/** Of spans that are in turn, the index of the first that reaches into a time, and one past the last. */
const within = (begins, ends, from, to) => [from > 0 ? countUpTo(ends, from) : 0, countUpTo(begins, to)];

/** The begin and end of the span that holds a time, or null. */
function spanAt(spans, time) {
  const at = spans ? countUpTo(spans.ends, time) : 0;
  return spans?.begins[at] <= time ? [spans.begins[at], spans.ends[at]] : null;
}

class Plan {
  constructor(data) {
    this.data = data;
    this.axis = new Axis(data);
    this.jobCount = data.jobs.length;
    this.bands = data.bands.map((band) => {
      const lanes = band.lanes.map((given, index) => ({ departure: given.finish, ...given, index }));
      return { ...band, lanes, closed: data.closed[band.closed] };
    });
    this.machines = this.bands.filter(({ kind }) => kind === "machine");
    this.lateOrders = data.deliveries?.filter(({ isLate }) => isLate) ?? [];
    this.pins = new Set(data.pins.map(String));
  }

  isPinned({ band, lane, at }) {
    return this.pins.size > 0 && band.kind === "machine" && this.pins.has(`${lane.jobs[at]},${band.stageIndex}`);
  }

  /** Whether a stay's work is "done" or "under way" at `now`. Otherwise it is empty. */
  stateOf({ lane, at }) {
    const { now } = this.data;
    if (now === null || lane.start[at] >= now) return "";
    return lane.finish[at] <= now ? "done" : "under way";
  }

  /** The orders' other columns, such as the customer, under their titles. */
  columnsOf(job) {
    return this.data.columns.map(([title, cells]) => [title, cells[job]]).filter(([, cell]) => cell);
  }

  /** The order that a job is a piece of, if there are due dates or a calendar. */
  deliveryOf(job) {
    return this.data.deliveries?.[this.data.deliveryOf[job]];
  }

  shipsAt({ position }) {
    return this.axis.placeOf(this.data.leaves[position], true);
  }

  /** The stay in a lane at `time`, or the one that it changes over for, or null. */
  stayAt(band, lane, time) {
    const at = countUpTo(lane.departure, time);
    const begins = time < lane.changeoverFinish?.[at] ? lane.changeoverStart : lane.start;
    return begins[at] <= time ? { band, lane, at } : null;
  }

  /** A job's way through the plant. */
  staysOf(job) {
    const stays = this.bands.flatMap((band) => band.lanes.map((lane) => ({ band, lane, at: lane.jobs.indexOf(job) })));
    return stays.filter(({ at }) => at >= 0);
  }

  /** A machine's jobs, in turn. */
  staysIn(band) {
    const stays = band.lanes.flatMap((lane) => lane.jobs.map((_, at) => ({ band, lane, at })));
    return stays.sort((a, b) => a.lane.start[a.at] - b.lane.start[b.at] || a.lane.jobs[a.at] - b.lane.jobs[b.at]);
  }

  /** One of a stay's times, on the clock if there is one. */
  timeText({ lane, at }, name) {
    const moments = lane[`${name}At`];
    return moments ? clockText(moments[at]) : this.axis.timeText(lane[name][at]);
  }

  /** What there is to say of a stay, as pairs of a label and a text. */
  detailsOf(stay) {
    const [{ band, lane, at }, { data, axis }] = [stay, this];
    const job = lane.jobs[at];
    const time = (name) => this.timeText(stay, name);
    const details = { Position: `${job + 1} of ${this.jobCount}` };
    if (data.families.length) details.Family = data.families[data.fillOf[job]];
    const work = axis.lengthText(lane.working?.[at] ?? lane.finish[at] - lane.start[at]);
    if (band.kind === "buffer") {
      Object.assign(details, { "In the buffer after": band.stage, From: time("start"), Until: time("finish") });
      details.Waiting = work;
    } else {
      Object.assign(details, { Machine: band.name, Start: time("start"), Finish: time("finish") });
      Object.assign(details, { Departure: time("departure"), Working: work });
      details.Blocked = axis.lengthText(lane.blocked?.[at] ?? lane.departure[at] - lane.finish[at]);
      if (band.lanes.length > 1) details.Station = `${lane.index + 1}`;
      if (lane.buffered?.[at]) details["Then in the buffer"] = axis.lengthText(lane.buffered[at]);
      if (lane.changeover?.[at]) details["Changeover before"] = this.changeoverText(stay);
      const state = this.stateOf(stay) || (this.isPinned(stay) && "pinned");
      if (state) details.State = state;
    }
    return [...this.columnsOf(job), ...Object.entries(details), ...(this.deliveryOf(job)?.details ?? [])];
  }

  changeoverText(stay) {
    const [begins, length] = [this.timeText(stay, "changeoverStart"), stay.lane.changeover[stay.at]];
    if (this.axis.folds) return `${this.axis.lengthText(length)} from ${begins}`;
    return `${begins} to ${this.timeText(stay, "changeoverFinish")}`;
  }
}

/** Its ends are places. */
class View {
  constructor(plan) {
    Object.assign(this, { plan, from: 0, to: plan.axis.end, followed: null, pointed: null, family: null });
  }

  get span() {
    return this.to - this.from;
  }

  get times() {
    return [this.plan.axis.timeAt(this.from), this.plan.axis.timeAt(this.to)];
  }

  get isWhole() {
    return this.span >= this.plan.axis.end;
  }

  has(place) {
    return this.from <= place && place <= this.to;
  }

  set(from, length) {
    const { end, folds } = this.plan.axis;
    const kept = clamp(length, Math.min(end, folds ? 300 : 5), end);
    this.from = clamp(from, 0, end - kept);
    this.to = this.from + kept;
  }

  /** Shows the same stretch, job and family as a view of another plan. */
  takeOver(old) {
    const [before, { axis, data }] = [old.plan, this.plan];
    const found = (names, name) => (names.includes(name) ? names.indexOf(name) : null);
    this.followed = found(data.jobs, before.data.jobs[old.followed]);
    this.family = found(data.families, before.data.families[old.family]);
    if (!old.isWhole)
      this.set(axis.placeOfMark(before.axis.markOf(old.from)), (old.span * axis.unitPlaces) / before.axis.unitPlaces);
  }

  /** Zooms in by `factor`, around a place that stays where it is on the screen. */
  zoom(factor, around = (this.from + this.to) / 2) {
    const share = (around - this.from) / this.span;
    this.set(this.from, this.span / factor);
    this.set(around - share * this.span, this.span);
  }

  /** Those that are in the plant at some time in view. */
  jobs() {
    const [{ enters, leaves }, [from, to]] = [this.plan.data, this.times];
    return [...enters.keys()].filter((job) => enters[job] <= to && (leaves[job] > from || !this.from));
  }

  /** Whether a job stands back, as another order or family is picked out. */
  isFaded(job) {
    const { plan, followed, family } = this;
    if (followed === null) return family !== null && plan.data.fillOf[job] !== family;
    return job !== followed && !(plan.data.deliveries && plan.deliveryOf(job) === plan.deliveryOf(followed));
  }
}
