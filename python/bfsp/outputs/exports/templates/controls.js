// A chart that follows the mouse, touch and the keyboard. Users' text reaches the page as text only.

const ZOOM_STEP = 1.6;
// At first. In a plant, a job can't be told by its place in the row, so its bars need their labels.
const PIXELS_FOR_A_JOB = { line: 24, plant: 64 };

const HINT = "Scroll or pinch to zoom, drag to move, point at a bar for details, and click to follow a job.";

/**
 * Draws `data` in the element `root`, which gets a "follow" event with the job or null, and a
 * "paint" event with the pen. Aborting `signal` frees it. With `fills`, it takes the height of
 * `root`. `reworded` may change the tooltip's details.
 */
class Gantt {
  constructor(root, data, signal, { fills = false, hint = HINT, reworded = (details) => details } = {}) {
    Object.assign(this, { root, fills, reworded });
    root.replaceChildren(...chartParts(hint));
    this.part = (id) => root.querySelector(`#${id}`);
    this.on = (target, kind, handle, capture) =>
      target.addEventListener(kind, handle, { passive: false, signal, capture });
    this.show(data);
    this.listenToPointers();
    this.listenToKeys();
    this.listenToNames();
    const sizes = new ResizeObserver(() => this.resize());
    sizes.observe(fills ? this.part("paper") : root);
    signal?.addEventListener("abort", () => sizes.disconnect());
    this.open();
  }

  /** Draws another plan, and keeps what is in view and what is picked out. */
  show(data) {
    const old = this.view;
    this.plan = new Plan(data);
    this.view = new View(this.plan);
    if (old) this.view.takeOver(old);
    const legend = JSON.stringify([data.keys, data.families]);
    if (legend !== this.legend) {
      this.part("keys").replaceChildren(...legendKeys(data));
      this.part("families").replaceChildren(...familyButtons(data, this.view.family));
    }
    this.legend = legend;
    this.frame = new Frame(this.part("chart"), this.view, this.fills);
    this.painter = new Painter(this.frame, this.part("overview"));
    this.showDetails(null);
  }

  open() {
    const { view, plan } = this;
    if (this.readableSpan < plan.axis.end / (this.fills ? 1.3 : 2)) view.set(0, this.readableSpan);
    // The opening view must be neither empty, as before a late first release, nor all in the past.
    const opening = plan.axis.placeOf(Math.max(plan.data.enters[0], plan.data.now ?? 0));
    if (opening > view.span / 2) view.set(opening - view.span / 20, view.span);
    this.painter.paint();
    this.resize();
  }

  resize() {
    this.frame.measure();
    this.refresh();
  }

  /** A stretch short enough for its jobs to be told apart. */
  get readableSpan() {
    const counts = this.plan.machines.map(({ lanes }) => lanes.reduce((sum, { jobs }) => sum + jobs.length, 0));
    const pixels = PIXELS_FOR_A_JOB[this.plan.data.isPlant || this.fills ? "plant" : "line"];
    return (this.plan.axis.end * this.frame.width) / pixels / Math.max(...counts);
  }

  refresh() {
    this.part("status").textContent = this.statusText();
    this.part("zoom-out").disabled = this.part("show-all").disabled = this.view.isWhole;
    if (this.isPaintDue) return;
    this.isPaintDue = true;
    requestAnimationFrame(() => {
      this.isPaintDue = false;
      this.root.dispatchEvent(new CustomEvent("paint", { detail: this.painter.paint() }));
    });
  }

  statusText() {
    const [{ axis, jobCount }, jobs] = [this.plan, this.view.jobs()];
    const isUnbroken = jobs.at(-1) - jobs[0] + 1 === jobs.length;
    let shown = jobs.length ? `${jobs.length} of ${jobCount} jobs` : "no jobs";
    if (isUnbroken) shown = `positions ${jobs[0] + 1} to ${jobs.at(-1) + 1} of ${jobCount}`;
    const [from, to] = this.view.times.map((time, isEnd) =>
      axis.folds ? clockText(Math.round(axis.momentOf(time, isEnd) / 60) * 60) : axis.timeText(time),
    );
    return `${axis.folds ? "" : "Time "}${from} to ${to}, ${shown}`;
  }

  follow(job) {
    this.view.followed = job;
    this.root.dispatchEvent(new CustomEvent("follow", { detail: job }));
    this.refresh();
  }

  goTo(job) {
    const { axis, data } = this.plan;
    const [enters, leaves] = [axis.placeOf(data.enters[job]), axis.placeOf(data.leaves[job], true)];
    const length = Math.max(1.2 * (leaves - enters), Math.min(this.view.span, this.readableSpan));
    this.view.set((enters + leaves - length) / 2, length);
    for (const { band } of this.plan.staysOf(job).reverse()) this.frame.reveal(band);
    this.follow(job);
  }

  pan(pixels) {
    const { view } = this;
    view.set(view.from + (pixels / this.frame.width) * view.span, view.span);
  }

  xIn(event) {
    return event.clientX - this.frame.canvas.getBoundingClientRect().left;
  }

  /** What is under the pointer: its `title` and `details`, and maybe its `job` and `stay`. Or null. */
  thingAt(event) {
    const { frame, plan } = this;
    const [{ axis, data }, x, y] = [plan, this.xIn(event), event.clientY - frame.canvas.getBoundingClientRect().top];
    const [row, place] = [(y - frame.top) / frame.row, frame.placeAt(x)];
    const ofJob = (job, details) => ({ job, title: data.jobs[job], details });
    const ofStay = (stay) => ({ ...ofJob(stay.lane.jobs[stay.at], plan.detailsOf(stay)), stay });
    const breach = data.breaches.find(
      (one) => Math.hypot(...frame.breachPlace(one).map((at, k) => at - [x, y][k])) < 8,
    );
    if (breach) return ofJob(breach.job, [["", breach.text]]);
    if (!this.view.has(place)) return null;
    const band = plan.bands.find(({ top, rows }) => top <= row && row < top + rows);
    if (!band) {
      const isNear = (order) => Math.abs(frame.xAt(plan.shipsAt(order)) - x) < 6;
      const order = row > 0 && row < data.rows && plan.lateOrders.find(isNear);
      return order ? ofJob(order.position, plan.detailsOf(plan.staysOf(order.position).at(-1))) : null;
    }
    const time = axis.timeAt(place);
    const lane = band.lanes[Math.floor(((row - band.top) / band.rows) * band.lanes.length)];
    const stay = lane && plan.stayAt(band, lane, time);
    const [after] = axis.bandsBetween(place, place);
    if (stay && (data.isPlant || !after)) return ofStay(stay);
    for (const [title, spans] of [
      ["Down", band.down],
      ["Closed", band.closed],
    ]) {
      const span = spanAt(spans, time);
      if (!span) continue;
      return {
        title,
        details: [
          ["Machine", band.name],
          ["From", axis.momentText(span[0], true)],
          ["Until", axis.momentText(span[1])],
        ],
      };
    }
    if (!after) return null;
    const { moments, lengths, hasLulls } = axis.folds;
    const details = [
      ["From", clockText(moments[after - 1] + lengths[after - 1])],
      ["Until", clockText(moments[after])],
    ];
    return { title: hasLulls ? "Closed, or without change" : "Closed", details };
  }

  showDetails(event) {
    const [thing, tooltip] = [event && this.thingAt(event), this.part("tooltip")];
    this.view.pointed = thing?.job ?? null;
    tooltip.hidden = !thing;
    this.refresh();
    if (!thing) return;
    tooltip.replaceChildren(
      element("strong", element("bdi", thing.title)),
      ...this.reworded(thing.details).map(([label, value]) =>
        label ? element("div", element("span", label), element("bdi", value)) : element("p", value),
      ),
    );
    const beside = (at, size, room) => Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
    const page = document.documentElement;
    tooltip.style.left = tooltip.style.top = "0";
    const { offsetWidth, offsetHeight } = tooltip;
    tooltip.style.left = `${beside(event.clientX, offsetWidth, page.clientWidth)}px`;
    tooltip.style.top = `${beside(event.clientY, offsetHeight, page.clientHeight)}px`;
  }

  listenToPointers() {
    const { on } = this;
    const [chart, overview] = [this.part("chart"), this.part("overview")];
    // Where each finger, or the pressed mouse, was last seen.
    const pressed = new Map();
    let dragged = 0;

    on(chart, "wheel", (event) => {
      const [{ view, frame }, pixels] = [this, event.deltaMode ? 30 : 1];
      const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      // With rows out of view, or nothing left to zoom out of, the wheel scrolls as usual.
      if (!isSideways && !event.ctrlKey && (frame.scrolls || (event.deltaY > 0 && view.isWhole))) return;
      event.preventDefault();
      if (isSideways) this.pan((event.deltaX || event.deltaY) * pixels);
      else view.zoom(Math.exp(clamp(-event.deltaY * pixels, -300, 300) / 300), frame.placeAt(this.xIn(event)));
      this.showDetails(event);
    });
    on(chart, "pointerdown", (event) => {
      if (event.button !== 0) return;
      chart.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, this.xIn(event));
      dragged = 0;
    });
    on(chart, "pointermove", (event) => {
      if (!pressed.has(event.pointerId)) return this.showDetails(event);
      const [before, x] = [pressed.get(event.pointerId), this.xIn(event)];
      const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
      const distance = (at) => Math.max(20, Math.abs(at - other));
      pressed.set(event.pointerId, x);
      dragged += Math.abs(x - before);
      if (other === undefined) this.pan(before - x);
      else this.view.zoom(distance(x) / distance(before), this.frame.placeAt(other));
      this.showDetails(null);
    });
    on(chart, "pointerup", (event) => {
      if (!pressed.delete(event.pointerId) || dragged > 4) return;
      const job = this.thingAt(event)?.job ?? null;
      this.follow(job === this.view.followed ? null : job);
      this.showDetails(event);
    });
    on(chart, "pointercancel", (event) => pressed.delete(event.pointerId));
    on(chart, "pointerleave", (event) => event.pointerType === "touch" || this.showDetails(null));
    on(this.part("paper"), "scroll", () => this.showDetails(null));
    on(window, "scroll", () => this.part("tooltip").hidden || this.showDetails(null));

    const centreOnPointer = (event) => {
      if (event.buttons !== 1) return;
      const { view, frame } = this;
      overview.setPointerCapture(event.pointerId);
      view.set(((this.xIn(event) - frame.left) / frame.width) * frame.axis.end - view.span / 2, view.span);
      this.refresh();
    };
    on(overview, "pointerdown", centreOnPointer);
    on(overview, "pointermove", centreOnPointer);
  }

  listenToKeys() {
    const { on } = this;
    const keys = {
      "+": () => this.view.zoom(ZOOM_STEP),
      "=": () => this.view.zoom(ZOOM_STEP),
      "-": () => this.view.zoom(1 / ZOOM_STEP),
      0: () => this.view.set(0, this.plan.axis.end),
      ArrowLeft: () => this.pan(-this.frame.width / 5),
      ArrowRight: () => this.pan(this.frame.width / 5),
      Escape: () => this.follow(null),
    };
    const press = (key) => {
      keys[key]();
      this.showDetails(null);
    };
    on(this.part("chart"), "keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      press(event.key);
    });
    on(this.part("zoom-in"), "click", () => press("+"));
    on(this.part("zoom-out"), "click", () => press("-"));
    on(this.part("show-all"), "click", () => press("0"));
  }

  /** Jobs are found by typing, and families are picked in the legend. */
  listenToNames() {
    const [{ on }, field, families] = [this, this.part("find"), this.part("families")];
    // Typing goes to the best match, and Enter to the next.
    const find = (isNext) => {
      const [wanted, names] = [field.value.trim().toLowerCase(), this.plan.data.jobs.map((name) => name.toLowerCase())];
      const matches = [...names.keys()].filter((job) => names[job].includes(wanted));
      const choice = matches.find((job) => (isNext ? job > this.view.followed : names[job] === wanted));
      if (wanted && matches.length) return this.goTo(choice ?? matches[0]);
      this.follow(null);
      if (wanted) this.part("status").textContent = "No job has that name";
    };
    on(field, "input", () => find(false));
    on(field, "keydown", (event) => event.key === "Enter" && find(true));

    on(families, "click", ({ target }) => {
      const [{ view }, family] = [this, Number(target.closest("button")?.value)];
      if (Number.isNaN(family)) return;
      view.family = family === view.family ? null : family;
      [...families.children].forEach((button, at) => button.setAttribute("aria-pressed", at === view.family));
      this.follow(null);
    });
  }
}
