// Where things lie on a chart's canvas, and what is drawn around its bars.

const MOST_PITCHES_PUSHED = 3;
const TALLEST_BAR = 38;

class Frame {
  /** A chart that `fills` its place has the time above it, and no headings. */
  constructor(canvas, view, fills) {
    const { plan } = view;
    Object.assign(this, {
      canvas,
      view,
      fills,
      plan,
      axis: plan.axis,
      data: plan.data,
      colours: { ...styleColours(canvas), ...plan.data.colours },
    });
    const { headings } = plan.data;
    this.longestHeading = headings.reduce((a, b) => (b.length > a.length ? b : a));
    this.headedJobs = [...headings.keys()].filter((job) => headings[job]);
    // Steeper headings let a week's orders all be named.
    [this.angle, this.pitch] = plan.axis.folds && plan.jobCount > 30 ? [1.2, 14] : [Math.PI / 4, 19];
    this.measure();
  }

  measure() {
    const [{ hasShortNames, rows }, whole] = [this.data, this.canvas.clientWidth];
    const widest = Math.max(...this.plan.bands.map(({ label, kind }) => widthOf(label) * (kind === "line" ? 1.15 : 1)));
    const heading = Math.min(170, widthOf(this.longestHeading) * 1.15);
    this.left = Math.ceil(Math.min(widest, whole / 4, 200)) + 14;
    const axisHeight = this.axis.folds ? 40 : 26;
    if (this.fills) {
      this.width = Math.max(1, whole - this.left - 8);
      this.top = axisHeight;
      const room = this.canvas.parentElement.clientHeight - 2;
      this.row = clamp((room - axisHeight) / rows, 16, 62);
      this.bottom = Math.max(room, Math.round(this.yOf(rows)));
      this.height = this.bottom + 1;
      return;
    }
    // The last job's heading leans out beyond its bar.
    const lean = hasShortNames ? 0 : heading * Math.cos(this.angle);
    const overhang = this.plan.jobCount > 30 ? Math.min(lean, whole / 12) : 0;
    this.width = Math.max(1, whole - this.left - 8 - overhang);
    this.top = hasShortNames ? 26 : Math.ceil(heading * Math.sin(this.angle)) + 20;
    this.row = clamp(Math.floor(440 / rows), this.data.isPlant ? 20 : 16, 48);
    this.bottom = this.yOf(rows);
    this.height = this.bottom + axisHeight;
  }

  xAt(place) {
    return this.left + ((place - this.view.from) / this.view.span) * this.width;
  }

  placeAt(x) {
    return this.view.from + ((x - this.left) / this.width) * this.view.span;
  }

  xOf(time, isEnd) {
    return this.xAt(this.axis.placeOf(time, isEnd));
  }

  yOf(row) {
    return this.top + this.row * row;
  }

  /** The left and the right of the part of a span that is in view. */
  edges(begin, end) {
    const edge = (time, isEnd) => clamp(this.xOf(time, isEnd), this.left, this.left + this.width);
    return [edge(begin), end > begin ? edge(end, true) : edge(begin)];
  }

  /** The top and the height of a lane, less a margin that is a share of it. */
  lanePlace(band, lane, margin = band.kind === "buffer" ? 0.2 : 0.1) {
    const height = (this.row * band.rows) / band.lanes.length;
    const kept = margin ? Math.min(height * (1 - 2 * margin), TALLEST_BAR) : height;
    return [this.yOf(band.top) + height * lane.index + (height - kept) / 2, kept];
  }

  /** With more rows than fit its place, it scrolls up and down. */
  get scrolls() {
    return this.fills && this.height > this.canvas.parentElement.clientHeight;
  }

  /** Scrolls a band into view. */
  reveal({ top, rows }) {
    const paper = this.canvas.parentElement;
    if (this.scrolls)
      paper.scrollTop = clamp(paper.scrollTop, this.yOf(top + rows) - paper.clientHeight, this.yOf(top) - this.top);
  }

  paintAxis(pen) {
    if (this.axis.folds) this.paintClock(pen);
    else this.paintTimes(pen);
  }

  /** The times stay above rows that are scrolled. */
  repeatAxis(pen) {
    const scrolled = this.canvas.parentElement.scrollTop;
    if (!scrolled) return;
    const strip = new Path2D(`M0 0h${this.canvas.clientWidth}v${this.top}H0z`);
    pen.save();
    pen.translate(0, scrolled);
    pen.clip(strip);
    Object.assign(pen, { fillStyle: "white" }).fill(strip);
    this.paintAxis(pen);
    pen.restore();
  }

  paintTimes(pen) {
    const { axis, view, colours, bottom } = this;
    const room = widthOf(axis.timeText(axis.end)) + 45;
    const step = axis.roundStep((view.span * room) / this.width);
    for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) {
      this.paintTick(pen, time, axis.timeText(time), colours.ink, this.fills ? 12 : bottom + 15);
    }
  }

  /** The hours, and below them the days. */
  paintClock(pen) {
    const { axis, view, colours, bottom } = this;
    const pixel = view.span / this.width;
    const [hours, days, notch] = this.fills ? [28, 9, this.top - 5] : [bottom + 13, bottom + 31, bottom];
    for (const { place, label } of axis.hourMarks(view.from, view.to, pixel)) {
      this.paintTick(pen, place, label, colours.quiet, hours);
    }
    pen.textAlign = "left";
    for (const { place, label } of axis.dayMarks(view.from, view.to, pixel)) {
      const x = Math.round(this.xAt(place));
      pen.fillStyle = colours.faint;
      pen.fillRect(x, notch, 1, 5);
      pen.fillRect(x, days - 8, 1, 15);
      pen.fillStyle = colours.ink;
      if (x + 4 + widthOf(label) <= this.canvas.clientWidth) pen.fillText(label, x + 4, days);
    }
  }

  paintTick(pen, place, label, colour, y) {
    const x = Math.round(this.xAt(place));
    pen.fillStyle = this.colours.grid;
    pen.fillRect(x, this.top - (this.fills ? 4 : 0), 1, this.bottom - this.top + 4);
    pen.fillStyle = colour;
    pen.textAlign = "center";
    pen.fillText(label, Math.min(x, this.canvas.clientWidth - widthOf(label) / 2), y);
  }

  paintRows(pen) {
    const { colours, left, width } = this;
    pen.textAlign = "right";
    for (const { top, rows, label, kind, hasRule } of this.plan.bands) {
      pen.fillStyle = kind === "buffer" ? colours.quiet : colours.ink;
      pen.font = kind === "line" ? `bold ${FONT}` : FONT;
      if (kind !== "buffer" || this.row * (rows + 1) >= 26) {
        pen.fillText(fitted(label, left - 14), left - 8, this.yOf(top + rows / 2));
      }
      pen.fillStyle = colours.grid;
      if (hasRule) pen.fillRect(left, Math.round(this.yOf(top)), width, 1);
    }
    pen.font = FONT;
    pen.fillStyle = colours.faint;
    pen.fillRect(left, this.fills ? this.top - 1 : this.bottom, width, 1);
  }

  /** Each job's name above its first operation. Close ones are pushed apart, or thinned out. */
  paintHeadings(pen) {
    const { headings, hasShortNames, entries, enters } = this.data;
    const [{ top, colours }, [from, to]] = [this, this.view.times];
    const jobs = this.headedJobs.filter((job) => entries[job] >= from && enters[job] <= to);
    const isRed = (job) => this.plan.deliveryOf(job)?.isRed;
    const pitch = hasShortNames ? widthOf(this.longestHeading) + 8 : this.pitch;
    const stride = Math.max(1, Math.ceil((jobs.length * pitch * 1.1) / this.width));
    // The same jobs stay named while the view moves.
    const first = (stride - (this.headedJobs.indexOf(jobs[0]) % stride)) % stride;
    const room = (top - 20) / Math.sin(this.angle);
    let x = -Infinity;
    pen.strokeStyle = colours.faint;
    pen.lineWidth = 1;
    pen.textAlign = hasShortNames ? "center" : "left";
    for (let at = first; at < jobs.length; at += stride) {
      const job = jobs.slice(at, at + stride).find(isRed) ?? jobs[at];
      const [anchor] = this.edges(entries[job], entries[job]);
      // Where jobs enter in a burst, a name is left out rather than pushed far from its bar.
      if (x - anchor > MOST_PITCHES_PUSHED * pitch) continue;
      x = Math.max(anchor, x + pitch);
      pen.stroke(new Path2D(`M${anchor} ${top + 1}L${x} ${top - 7}`));
      pen.fillStyle = isRed(job) ? colours.late : colours.ink;
      pen.save();
      pen.translate(x, top - (hasShortNames ? 15 : 11));
      if (!hasShortNames) pen.rotate(-this.angle);
      pen.fillText(hasShortNames ? headings[job] : fitted(headings[job], room), 0, 0);
      pen.restore();
    }
  }

  /** The middle of a breach's mark. */
  breachPlace({ time, band }) {
    const { top, rows } = this.plan.bands[band];
    return [this.xOf(time), this.yOf(top + rows / 2)];
  }

  /** Where late orders ship and rules are broken, the followed order's dates, and now. */
  paintMarks(pen) {
    const { plan, axis, view, colours } = this;
    const y = (this.yOf(plan.bands.at(-1).top + plan.bands.at(-1).rows) + this.yOf(plan.data.rows)) / 2;
    pen.fillStyle = colours.late;
    const shipped = plan.lateOrders.map((order) => plan.shipsAt(order)).filter((place) => view.has(place));
    for (const x of new Set(shipped.map((place) => 2 * Math.round(this.xAt(place) / 2))))
      pen.fill(new Path2D(`M${x} ${y - 4}l5 8h-10z`));
    for (const breach of plan.data.breaches.filter(({ time }) => view.has(axis.placeOf(time)))) {
      const cross = new Path2D(`M${this.breachPlace(breach).join(" ")}m-5 -5l10 10m0 -10l-10 10`);
      Object.assign(pen, { strokeStyle: "white", lineWidth: 6, lineCap: "round" }).stroke(cross);
      Object.assign(pen, { strokeStyle: colours.late, lineWidth: 3 }).stroke(cross);
    }
    if (plan.data.now !== null) this.paintLine(pen, axis.placeOf(plan.data.now), "now", colours.now);
    for (const [name, time] of Object.entries(plan.deliveryOf(view.followed)?.dates ?? {})) {
      this.paintLine(pen, axis.placeOf(time, true), name, colours.late);
    }
  }

  paintLine(pen, place, label, colour) {
    if (!this.view.has(place)) return;
    const [{ top, bottom }, x, width] = [this, this.xAt(place), widthOf(label) + 8];
    const left = Math.min(x, this.canvas.clientWidth - width);
    pen.fillStyle = "white";
    pen.fillRect(x - 2, top, 4, bottom - top);
    pen.fillStyle = colour;
    pen.fillRect(x - 1, top, 2, bottom - top);
    pen.fillRect(left, bottom - 15, width, 15);
    pen.fillStyle = "white";
    pen.textAlign = "left";
    pen.fillText(label, left + 4, bottom - 7);
  }
}
