// Painting a chart and its overview. Only what is in view is drawn, so any size of plan stays quick.

const OVERVIEW_HEIGHT = 34;
// With less room than this for each job, bars give way to shares of the time.
const PIXELS_FOR_BARS = 4;
const COLUMN = 3;
// Where work pauses, closed time covers all of its bar but this share of the lane.
const THREAD = 0.14;
// Finished work stands back, and so does all but what is picked out.
const FADED = 0.4;

class Painter {
  constructor(frame, overview) {
    const { view, plan, data, colours } = frame;
    Object.assign(this, { frame, overview, view, plan, data, colours, wholePlan: null });
  }

  paint() {
    const { frame, plan, view, colours } = this;
    const { axis } = plan;
    const pen = blankPen(frame.canvas, frame.height);
    frame.paintAxis(pen);
    if (!frame.fills) frame.paintHeadings(pen);
    pen.save();
    pen.beginPath();
    pen.rect(frame.left, frame.top, frame.width, frame.bottom - frame.top);
    pen.clip();
    this.pinHeads = [];
    this.hatch ??= hatching(pen, colours.blocked, colours.hatch, STRIPES);
    this.downHatch ??= hatching(pen, colours.down, colours["down-hatch"], CROSSES);
    const edgesOf = (at) => [frame.xAt(axis.placeEnd(at - 1)), frame.xAt(axis.folds.places[at])];
    const folded = axis.bandsBetween(view.from, view.to).map(edgesOf);
    const paintFolded = () => this.cover(pen, folded, colours.closed, frame.top, frame.bottom - frame.top);
    const staysInView = ({ lanes }) => lanes.map((lane) => this.inView(lane)).reduce((sum, [a, b]) => sum + b - a, 0);
    this.isDense = Math.max(...plan.machines.map(staysInView)) * PIXELS_FOR_BARS > frame.width;
    if (this.isDense) this.columns = this.columnsOver(view);
    // A line stands still as a whole, so its closed time cuts every bar.
    if (this.data.isPlant) paintFolded();
    for (const band of plan.bands) this.paintBand(pen, band, folded);
    if (!this.data.isPlant) paintFolded();
    for (const job of new Set([view.followed, view.pointed])) {
      if (job !== null) this.outline(pen, job);
    }
    pen.restore();
    frame.paintRows(pen);
    frame.paintMarks(pen);
    for (const [x, y] of this.pinHeads) this.paintPin(pen, x, y);
    frame.repeatAxis(pen);
    this.paintOverview();
    return pen;
  }

  inView(lane) {
    return within(lane.start, lane.departure, ...this.view.times);
  }

  /** The left and right of each of the spans in view. */
  shown(spans) {
    if (!spans) return [];
    const [first, last] = within(spans.begins, spans.ends, ...this.view.times);
    return spans.begins.slice(first, last).map((begin, k) => this.frame.edges(begin, spans.ends[first + k]));
  }

  cover(pen, spans, look, y, height) {
    for (const [left, right] of spans) {
      if (right <= left) continue;
      pen.fillStyle = look;
      pen.fillRect(left, y, right - left, height);
    }
  }

  paintBand(pen, band, folded) {
    const { frame, colours, isDense } = this;
    const [closed, down] = [this.shown(band.closed), this.shown(band.down)];
    const paused = band.runsOn ? [] : closed;
    const [top, height] = [frame.yOf(band.top), frame.row * band.rows];
    if (!isDense) band.lanes.forEach((lane) => this.paintChangeovers(pen, band, lane));
    this.cover(pen, closed, colours.closed, top, height);
    this.cover(pen, down, this.downHatch, top, height);
    if (isDense) {
      this.paintShares(pen, band, this.columns, top + 0.1 * frame.row, height - 0.2 * frame.row, (job) =>
        this.familyColour(job, this.view.family),
      );
      this.cover(pen, paused, colours.closed, top, height);
      return this.cover(pen, down, this.downHatch, top, height);
    }
    for (const lane of band.lanes) {
      this.paintBars(pen, band, lane, this.data.isPlant ? paused : folded);
      const [y, whole] = frame.lanePlace(band, lane, 0);
      const side = (whole * (1 - THREAD)) / 2;
      for (const from of [y, y + whole - side]) {
        this.cover(pen, paused, colours.closed, from, side);
        this.cover(pen, down, this.downHatch, from, side);
      }
    }
  }

  paintChangeovers(pen, band, lane) {
    if (!lane.changeoverStart) return;
    const [y, height] = this.frame.lanePlace(band, lane);
    const [first, last] = within(lane.changeoverStart, lane.changeoverFinish, ...this.view.times);
    for (let at = first; at < last; at++) {
      const span = this.frame.edges(lane.changeoverStart[at], lane.changeoverFinish[at]);
      pen.globalAlpha = this.view.isFaded(lane.jobs[at]) ? FADED : 1;
      this.cover(pen, [span], this.colours.changeover, y + height / 3, height / 3);
    }
    pen.globalAlpha = 1;
  }

  paintBars(pen, band, lane, obstacles) {
    const { frame, plan, data, colours } = this;
    const [[first, last], [y, height]] = [this.inView(lane), frame.lanePlace(band, lane)];
    pen.textAlign = "center";
    pen.lineWidth = 1;
    for (let at = first; at < last; at++) {
      const job = lane.jobs[at];
      const [fill, isFaded] = [data.fillOf[job], this.view.isFaded(job)];
      const [x, end] = frame.edges(lane.start[at], lane.finish[at]);
      const width = end - x;
      const isDone = plan.stateOf({ lane, at }) === "done";
      pen.globalAlpha = isFaded || isDone ? FADED : 1;
      pen.fillStyle = colours.fills[fill];
      fillBar(pen, x, y, width, height, data.families.length && colours.edges[fill]);
      if (band.kind === "machine" && plan.deliveryOf(job)?.isRed)
        this.cover(pen, [[x, end]], colours.late, y + height + 0.5, 2);
      if (plan.isPinned({ band, lane, at })) this.pinHeads.push([x, y]);
      this.cover(pen, [frame.edges(lane.finish[at], lane.departure[at])], this.hatch, y, height);
      if (width <= 8 || height <= 12) continue;
      const [left, right] = widestPart(x, end, obstacles);
      const label = [data.labels[job], data.marks[job]].find((text) => widthOf(text) + 4 <= right - left);
      pen.fillStyle = isFaded || isDone ? colours.ink : colours.inks[fill];
      if (label) pen.fillText(label, (left + right) / 2, y + height / 2 + 1);
    }
    pen.globalAlpha = 1;
  }

  paintPin(pen, x, y) {
    const head = new Path2D();
    head.arc(x + 2, y + 2, 4, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: "white", lineWidth: 3 }).stroke(head);
    Object.assign(pen, { fillStyle: this.colours.ink }).fill(head);
  }

  /** The times between narrow columns, and where the first lies. They keep their times as the view moves. */
  columnsOver({ from, to }) {
    const { axis, left, width } = this.frame;
    const step = (COLUMN * (to - from)) / width;
    const first = Math.floor(from / step);
    const times = Array.from({ length: Math.ceil(to / step) - first + 1 }, (_, at) => axis.timeAt((first + at) * step));
    return { times, left: Math.round(left + COLUMN * (first - from / step)) };
  }

  /** In each column, the share of the time in which a band works, is blocked and changes over. */
  paintShares(pen, band, { times, left }, y, height, workColour) {
    const [{ colours }, { lanes }] = [this, band];
    if (!lanes.length) return;
    band.spent ??= timeSpent(lanes);
    const [tops, byColour] = [new Float64Array(times.length - 1).fill(Math.round(y + height)), new Map()];
    const jobIn = (column) =>
      lanes[0].jobs[countUpTo(lanes[0].departure, (times[column] + times[column + 1]) / 2)] ??
      lanes[0].jobs.at(-1) ??
      0;
    [null, `${colours.hatch}80`, colours.changeover].forEach((own, kind) => {
      const totals = times.map(band.spent[kind]);
      for (let column = 0; column < tops.length; column++) {
        const share = (totals[column + 1] - totals[column]) / (times[column + 1] - times[column]) / lanes.length;
        if (!(share > 0)) continue;
        // Whole pixels, and few changes of colour, are much quicker to paint.
        const [below, top, colour] = [
          Math.round(tops[column]),
          Math.round((tops[column] -= share * height)),
          own ?? workColour(jobIn(column)),
        ];
        if (!byColour.has(colour)) byColour.set(colour, []);
        byColour.get(colour).push([left + COLUMN * column, top, below - top]);
      }
    });
    for (const [colour, blocks] of byColour) {
      pen.fillStyle = colour;
      for (const [x, top, tall] of blocks) pen.fillRect(x, top, COLUMN, tall);
    }
  }

  familyColour(job, picked = null) {
    const [{ fills, working }, fill] = [this.colours, this.data.fillOf[job]];
    return (this.data.families.length ? fills[fill] : working) + (picked !== null && fill !== picked ? "4d" : "");
  }

  /** Each of a job's bars, with a thread from one to the next where rows lie between them. */
  outline(pen, job) {
    const { frame } = this;
    const near = (x) => clamp(x, 0, frame.canvas.clientWidth + 10);
    let before = null;
    pen.strokeStyle = this.colours.ink;
    for (const { band, lane, at } of this.plan.staysOf(job)) {
      const [y, height] = frame.lanePlace(band, lane);
      const left = near(frame.xOf(lane.start[at]));
      const right = Math.max(left, near(frame.xOf(lane.departure[at], true)));
      pen.lineWidth = 0.75;
      if (before && this.data.isPlant) pen.stroke(new Path2D(`M${before}L${left} ${y}`));
      pen.lineWidth = 1.5;
      pen.strokeRect(left, y, right - left, height);
      before = `${right} ${y + height}`;
    }
  }

  /** The whole plan in small, with a frame around the stretch in view. */
  paintOverview() {
    const { overview, frame, plan, view, colours } = this;
    const pen = blankPen(overview, OVERVIEW_HEIGHT);
    const xAt = (place) => frame.left + (place / plan.axis.end) * frame.width;
    if (this.wholePlan?.width === overview.width) {
      pen.drawImage(this.wholePlan, 0, 0, overview.clientWidth, OVERVIEW_HEIGHT);
    } else if (overview.width > 0) {
      const lanes = plan.machines.flatMap((band) => band.lanes);
      // A plant's first machine doesn't show what the others work on.
      const workColour = (job) => (plan.data.isPlant ? colours.working : this.familyColour(job));
      this.paintShares(
        pen,
        { lanes },
        this.columnsOver({ from: 0, to: plan.axis.end }),
        2,
        OVERVIEW_HEIGHT - 4,
        workColour,
      );
      pen.fillStyle = colours.late;
      for (const order of plan.lateOrders) pen.fillRect(xAt(plan.shipsAt(order)) - 1, 2, 2, 6);
      this.wholePlan = Object.assign(document.createElement("canvas"), {
        width: overview.width,
        height: overview.height,
      });
      this.wholePlan.getContext("2d").drawImage(overview, 0, 0);
    }
    const [left, width] = [xAt(view.from), Math.max(2, xAt(view.to) - xAt(view.from))];
    pen.fillStyle = "rgb(255 255 255 / 60%)";
    pen.fillRect(0, 0, left, OVERVIEW_HEIGHT);
    pen.fillRect(left + width, 0, overview.clientWidth, OVERVIEW_HEIGHT);
    pen.strokeStyle = view.isWhole ? colours.grid : colours.ink;
    pen.strokeRect(left, 1.5, width, OVERVIEW_HEIGHT - 3);
  }
}
