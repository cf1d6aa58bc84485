// Moving an operation in the chart, by the pointer or by the keyboard. A *ghost* is where it would
// go: a band, and a start, which is null if it only changes its machine.

import { clamp, spanAt, widthOf } from "/chart.js";
import { Moments } from "./moments.js";

const DRAG_PIXELS = 5;
const STEP_PIXELS = 6;
const CLOCK_STEPS = [60, 300, 900, 1800, 3600];
const ACCENT = "#1b4fb5";
export const HINTS = {
  none: "Drag a bar to move it, or between bars to scroll. Enter picks a bar.",
  fixed: "Drag to scroll, or click a bar to follow its order.",
  picked: "Arrows pick another bar. Shift and arrows move it.",
  moving: "Enter shows what it costs. Escape puts it back.",
};

const jobOf = ({ lane, at }) => lane.jobs[at];
const startOf = ({ lane, at }) => lane.start[at];

export class Mover {
  picked = null;
  ghost = null;
  held = null;

  /** `host` has `mayMove`, the `view` that is shown, and `move(stay, band, start)`. */
  constructor(gantt, host) {
    Object.assign(this, { gantt, host, canvas: gantt.part("chart") });
    // What a move takes for itself never reaches the chart's own handlers.
    const take = (kind, handle) =>
      gantt.on(gantt.root, kind, (event) => event.target === this.canvas && handle(event) && this.took(event), true);
    take("pointerdown", (event) => this.grab(event));
    take("pointermove", (event) => this.drag(event));
    take("pointerup", () => this.drop());
    take("pointercancel", () => this.cancel());
    take("keydown", (event) => this.press(event));
    gantt.on(this.canvas, "blur", () => this.cancel() && this.tell());
    gantt.on(gantt.root, "paint", ({ detail: pen }) => this.paint(pen));
    gantt.part("hint").setAttribute("aria-live", "polite");
  }

  took(event) {
    event.stopPropagation();
    event.preventDefault();
    this.gantt.showDetails(null);
    this.tell();
  }

  /** It goes by its stage, so that it outlasts the plan. It ends once another job is followed. */
  get stay() {
    const { plan, view } = this.gantt;
    if (view.followed === null || this.picked?.name !== plan.data.jobs[view.followed]) return null;
    return (
      plan
        .staysOf(view.followed)
        .find(({ band }) => band.kind === "machine" && band.stageIndex === this.picked.stage) ?? null
    );
  }

  pick(stay) {
    this.picked = { name: this.gantt.plan.data.jobs[jobOf(stay)], stage: stay.band.stageIndex };
    this.gantt.follow(jobOf(stay));
  }

  isMovable(stay) {
    return Boolean(stay) && stay.band.kind === "machine" && this.host.mayMove && !this.gantt.plan.stateOf(stay);
  }

  /** The machines of its stage that can take its job. */
  bandsFor(stay) {
    const { refusals } = this.host.view;
    return this.gantt.plan.machines.filter(
      (band, at) => band.stageIndex === stay.band.stageIndex && !refusals[at].includes(jobOf(stay)),
    );
  }

  /** In ticks: a round step of a few pixels. */
  get step() {
    const { axis, view, width } = this.gantt.frame;
    const least = (view.span / width) * STEP_PIXELS;
    if (!axis.folds) return axis.roundStep(least);
    return Math.max(1, (CLOCK_STEPS.find((seconds) => seconds >= least) ?? 3600) / axis.folds.tickSeconds);
  }

  /** A round time near `time` at which the machine can start. Closed time is left in the `direction`. */
  snapped(band, time, direction = 1) {
    const { axis, data } = this.gantt.plan;
    const onClock = axis.folds ? axis.momentOf(time) / axis.folds.tickSeconds : time;
    let start = Math.round(time + Math.round(onClock / this.step) * this.step - onClock);
    const closed = () => spanAt(band.closed, start) ?? spanAt(band.down, start);
    if (direction < 0 && closed()) start = closed()[0] - this.step;
    start = clamp(start, data.now ?? 0, data.end);
    return closed()?.[1] ?? start;
  }

  stayUnder(event) {
    const stay = !this.gantt.painter.isDense && this.gantt.thingAt(event)?.stay;
    return this.isMovable(stay) ? stay : null;
  }

  grab(event) {
    const stay = event.button === 0 && this.stayUnder(event);
    // A finger scrolls, unless it is on the order that it has picked.
    if (!stay || (event.pointerType === "touch" && jobOf(stay) !== this.gantt.view.followed)) return false;
    this.canvas.setPointerCapture(event.pointerId);
    this.canvas.focus({ preventScroll: true, focusVisible: false });
    const grip = this.gantt.xIn(event) - this.gantt.frame.xOf(startOf(stay));
    this.held = { stay, grip, x: event.clientX, y: event.clientY };
    return true;
  }

  drag(event) {
    if (!this.held) {
      this.canvas.classList.toggle("is-on-bar", !event.buttons && Boolean(this.stayUnder(event)));
      return false;
    }
    const [{ stay, grip, x, y }, { gantt }, { frame }] = [this.held, this, this.gantt];
    if (!this.ghost && Math.hypot(event.clientX - x, event.clientY - y) < DRAG_PIXELS) return true;
    if (!this.ghost) this.pick(stay);
    const pointer = gantt.xIn(event);
    const beyond = pointer - clamp(pointer, frame.left, frame.left + frame.width);
    if (beyond) gantt.pan(beyond / 2);
    const distance = ({ top, rows }) =>
      Math.abs(frame.yOf(top + rows / 2) + this.canvas.getBoundingClientRect().top - event.clientY);
    const band = this.bandsFor(stay).reduce((a, b) => (distance(b) < distance(a) ? b : a), stay.band);
    const isLevel = Math.abs(pointer - grip - frame.xOf(startOf(stay))) < DRAG_PIXELS;
    this.ghost = {
      band,
      start: isLevel ? null : this.snapped(band, frame.axis.timeAt(Math.max(0, frame.placeAt(pointer - grip)))),
    };
    return true;
  }

  drop() {
    if (!this.held) return false;
    const { stay } = this.held;
    if (this.ghost) return this.land(stay);
    this.held = null;
    if (this.stay?.band === stay.band && jobOf(this.stay) === jobOf(stay)) this.gantt.follow(null);
    else this.pick(stay);
    return true;
  }

  land(stay) {
    const { band, start } = this.ghost;
    this.cancel();
    if (band !== stay.band || (start ?? startOf(stay)) !== startOf(stay)) this.host.move(stay, band, start);
    return true;
  }

  cancel() {
    const wasMoving = Boolean(this.ghost || this.held);
    this.ghost = this.held = null;
    if (wasMoving) this.gantt.refresh();
    return wasMoving;
  }

  press({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const [{ stay }, across, along] = [
      this,
      { ArrowUp: -1, ArrowDown: 1 }[key] ?? 0,
      { ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0,
    ];
    if (ctrlKey || metaKey || altKey) return false;
    if (key === "Escape") return this.cancel();
    if (key === "Enter" && this.ghost) return this.land(stay);
    if (key === "Enter" && !stay) return this.walkTo(this.firstStay());
    if (!stay || !(across || along)) return false;
    if (shiftKey || this.ghost) return this.nudge(stay, across, along);
    const { plan } = this.gantt;
    if (along) {
      const turn = plan.staysIn(stay.band);
      return this.walkTo(turn[turn.findIndex((one) => jobOf(one) === jobOf(stay)) + along]);
    }
    const working = plan.machines.filter(({ lanes }) => lanes[0].jobs.length);
    const [next, distance] = [
      working[working.indexOf(stay.band) + across],
      (one) => Math.abs(startOf(one) - startOf(stay)),
    ];
    const stays = next ? plan.staysIn(next) : [stay];
    return this.walkTo(
      stays.find((one) => jobOf(one) === jobOf(stay)) ?? stays.reduce((a, b) => (distance(b) < distance(a) ? b : a)),
    );
  }

  /** The followed job's next operation, or else the first one in view. */
  firstStay() {
    const { plan, view } = this.gantt;
    const isInView = (stay) => startOf(stay) >= view.times[0];
    const stays =
      view.followed === null
        ? plan.machines.flatMap((band) => plan.staysIn(band).filter(isInView))
        : plan.staysOf(view.followed);
    return stays.find((stay) => this.isMovable(stay)) ?? stays[0];
  }

  walkTo(stay) {
    if (stay) this.pick(stay);
    if (stay) this.reveal(stay.band, startOf(stay));
    return true;
  }

  nudge(stay, across, along) {
    if (!this.isMovable(stay)) return true;
    const [bands, ghost] = [this.bandsFor(stay), this.ghost ?? { band: stay.band, start: null }];
    const band = bands[bands.indexOf(ghost.band) + across] ?? ghost.band;
    const start = along ? this.snapped(band, (ghost.start ?? startOf(stay)) + along * this.step, along) : ghost.start;
    this.ghost = { band, start };
    this.reveal(band, start ?? startOf(stay));
    return true;
  }

  reveal(band, time) {
    const { view, plan, frame } = this.gantt;
    frame.reveal(band);
    const place = plan.axis.placeOf(time);
    if (place < view.from || place > view.to - view.span / 10) view.set(place - view.span / 2, view.span);
  }

  placeText(band, start) {
    const moments = new Moments(this.gantt.plan);
    return `${band.name}, ${start === null ? "at any time" : moments.text(moments.ofTime(start))}`;
  }

  /** The line below the chart, which screen readers speak. */
  tell() {
    const { stay, ghost } = this;
    let text = this.host.mayMove ? HINTS.none : HINTS.fixed;
    if (stay) text = `${this.picked.name} on ${this.placeText(stay.band, startOf(stay))}. ${HINTS.picked}`;
    if (stay && !this.isMovable(stay)) text = `${this.picked.name} on ${stay.band.name} can't be moved now.`;
    if (ghost)
      text = `To ${this.placeText(ghost.band, ghost.start)}. ${this.held ? "Let go to see what it costs." : HINTS.moving}`;
    if (this.gantt.part("hint").textContent !== text) this.gantt.part("hint").textContent = text;
  }

  paint(pen) {
    const [{ stay, ghost }, { frame, plan }] = [this, this.gantt];
    if (!stay) return;
    const { band, start } = ghost ?? { band: stay.band, start: null };
    const [lane, begin] = [band === stay.band ? stay.lane : band.lanes[0], start ?? startOf(stay)];
    const [[left, right], [y, height]] = [
      frame.edges(begin, begin + stay.lane.finish[stay.at] - startOf(stay)),
      frame.lanePlace(band, lane),
    ];
    if (right <= left) return;
    const bar = new Path2D();
    bar.roundRect(left, y, right - left, height, 3);
    if (ghost) {
      pen.fillStyle = `${ACCENT}12`;
      for (const own of this.bandsFor(stay))
        pen.fillRect(frame.left, frame.yOf(own.top), frame.width, frame.row * own.rows);
      pen.save();
      Object.assign(pen, {
        shadowColor: "#0005",
        shadowBlur: 8,
        shadowOffsetY: 2,
        fillStyle: plan.data.colours.fills[plan.data.fillOf[jobOf(stay)]],
      }).fill(bar);
      pen.restore();
      this.paintLabel(pen, this.placeText(band, start), left, y - 24);
    }
    Object.assign(pen, { strokeStyle: ACCENT, lineWidth: 2.5 }).stroke(bar);
  }

  paintLabel(pen, text, left, y) {
    const width = widthOf(text) + 14;
    const [x, label] = [Math.min(left, this.canvas.clientWidth - width), new Path2D()];
    label.roundRect(x, y, width, 20, 4);
    Object.assign(pen, { fillStyle: ACCENT }).fill(label);
    Object.assign(pen, { fillStyle: "white", textAlign: "left" }).fillText(text, x + 7, y + 11);
  }
}
