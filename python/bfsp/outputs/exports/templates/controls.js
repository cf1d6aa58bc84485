// Mouse, touch and keyboard. Users' text reaches the page through textContent only.

const byId = (id) => document.getElementById(id);
const tooltip = byId("tooltip");
const orderRows = byId("order").tBodies[0].rows;
const ZOOM_STEP = 1.6;
const PIXELS_FOR_A_JOB_AT_FIRST = 24;

let isPaintDue = false;

function refresh() {
  const [first, last] = jobsInView(0, lastMachine);
  const jobs = first < last ? `positions ${first + 1} to ${last} of ${jobCount}` : "no jobs";
  byId("status").textContent = `Time ${timeText(view.from)} to ${timeText(view.to)}, ${jobs}`;
  byId("zoom-out").disabled = byId("show-all").disabled = span() >= makespan;
  if (isPaintDue) return;
  isPaintDue = true;
  requestAnimationFrame(() => {
    isPaintDue = false;
    paint();
  });
}

function follow(job) {
  orderRows[view.followed ?? -1]?.classList.remove("followed");
  orderRows[job ?? -1]?.classList.add("followed");
  view.followed = job;
  refresh();
}

function goTo(job) {
  const enters = data.start[0][job];
  const leaves = data.departure[lastMachine][job];
  const length = Math.max(1.2 * (leaves - enters), Math.min(span(), readableSpan()));
  setView((enters + leaves - length) / 2, length);
  follow(job);
}

/** A stretch short enough for its jobs to be told apart. */
function readableSpan() {
  return (makespan * layout.width) / PIXELS_FOR_A_JOB_AT_FIRST / jobCount;
}

const xIn = (event) => event.clientX - chart.getBoundingClientRect().left;

function operationAt(event) {
  const y = event.clientY - chart.getBoundingClientRect().top;
  const row = (y - layout.top) / layout.row;
  const machine = data.bands.findIndex(({ top, rows }) => top <= row && row < top + rows);
  const time = timeOf(xIn(event));
  if (machine < 0 || time < view.from || time > view.to) return null;
  const { top, rows, lanes } = data.bands[machine];
  const job = jobAt(machine, Math.floor(((row - top) / rows) * lanes), time);
  return job === null ? null : { job, machine };
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function showDetails(event) {
  const operation = event && operationAt(event);
  view.pointed = operation?.job ?? null;
  tooltip.hidden = !operation;
  refresh();
  if (!operation) return;
  const { job, machine } = operation;
  const [start, finish, departure] = [data.start, data.finish, data.departure].map(
    (times) => times[machine][job],
  );
  const details = {
    Position: `${job + 1} of ${jobCount}`,
    Machine: data.machines[machine],
    Start: timeText(start),
    Finish: timeText(finish),
    Departure: timeText(departure),
    Working: timeText(finish - start),
    Blocked: timeText(departure - finish),
  };
  const { lanes } = data.bands[machine];
  if (lanes > 1) details.Station = `${(job % lanes) + 1}`;
  if (data.hasBuffer[machine]) {
    details["Then in the buffer"] = timeText(data.start[machine + 1][job] - departure);
  }
  if (data.changeovers) {
    const [from, to] = [data.changeovers.start, data.changeovers.finish].map((t) => t[machine][job]);
    if (to > from) details["Changeover before"] = `${timeText(from)} to ${timeText(to)}`;
  }
  tooltip.replaceChildren(
    element("strong", element("bdi", data.jobs[job])),
    ...Object.entries(details).map(([label, value]) =>
      element("div", element("span", label), element("bdi", value)),
    ),
  );
  const beside = (at, size, room) => Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
  const page = document.documentElement;
  tooltip.style.left = tooltip.style.top = "0";
  const { offsetWidth, offsetHeight } = tooltip;
  tooltip.style.left = `${beside(event.clientX, offsetWidth, page.clientWidth)}px`;
  tooltip.style.top = `${beside(event.clientY, offsetHeight, page.clientHeight)}px`;
}

function pan(pixels) {
  setView(view.from + (pixels / layout.width) * span(), span());
}

chart.addEventListener(
  "wheel",
  (event) => {
    const pixels = event.deltaMode ? 30 : 1;
    const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    // With nothing left to zoom out of, the wheel scrolls the page as usual.
    if (!isSideways && !event.ctrlKey && event.deltaY > 0 && span() >= makespan) return;
    event.preventDefault();
    if (isSideways) pan((event.deltaX || event.deltaY) * pixels);
    else zoom(Math.exp(clamp(-event.deltaY * pixels, -300, 300) / 300), timeOf(xIn(event)));
    showDetails(event);
  },
  { passive: false },
);

// Where each finger, or the pressed mouse, was last seen.
const pressed = new Map();
let dragged = 0;

chart.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  chart.setPointerCapture(event.pointerId);
  pressed.set(event.pointerId, xIn(event));
  dragged = 0;
});

chart.addEventListener("pointermove", (event) => {
  if (!pressed.has(event.pointerId)) return showDetails(event);
  const [before, x] = [pressed.get(event.pointerId), xIn(event)];
  const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
  const apart = (at) => Math.max(20, Math.abs(at - other));
  pressed.set(event.pointerId, x);
  dragged += Math.abs(x - before);
  if (other === undefined) pan(before - x);
  else zoom(apart(x) / apart(before), timeOf(other));
  showDetails(null);
});

chart.addEventListener("pointerup", (event) => {
  if (!pressed.delete(event.pointerId) || dragged > 4) return;
  const job = operationAt(event)?.job ?? null;
  follow(job === view.followed ? null : job);
  showDetails(event);
});

chart.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || showDetails(null));
window.addEventListener("scroll", () => tooltip.hidden || showDetails(null));

function centreOnPointer(event) {
  if (event.buttons !== 1) return;
  overview.setPointerCapture(event.pointerId);
  setView(((xIn(event) - layout.left) / layout.width) * makespan - span() / 2, span());
  refresh();
}

overview.addEventListener("pointerdown", centreOnPointer);
overview.addEventListener("pointermove", centreOnPointer);

const keys = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: () => setView(0, makespan),
  ArrowLeft: () => pan(-layout.width / 5),
  ArrowRight: () => pan(layout.width / 5),
  Escape: () => follow(null),
};

function press(key) {
  keys[key]();
  showDetails(null);
}

chart.addEventListener("keydown", (event) => {
  if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  press(event.key);
});
byId("zoom-in").addEventListener("click", () => press("+"));
byId("zoom-out").addEventListener("click", () => press("-"));
byId("show-all").addEventListener("click", () => press("0"));

const lowerCaseNames = data.jobs.map((name) => name.toLowerCase());

/** Typing goes to the best match, and Enter to the next. */
function findJob(isNext) {
  const wanted = byId("find").value.trim().toLowerCase();
  const matches = [...lowerCaseNames.keys()].filter((job) => lowerCaseNames[job].includes(wanted));
  const choice = matches.find((job) => (isNext ? job > view.followed : lowerCaseNames[job] === wanted));
  if (wanted && matches.length) return goTo(choice ?? matches[0]);
  follow(null);
  if (wanted) byId("status").textContent = "No job has that name";
}

byId("find").addEventListener("input", () => findJob(false));
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && findJob(true));

byId("order").tBodies[0].addEventListener("click", (event) => {
  goTo(event.target.closest("tr").sectionRowIndex);
  byId("gantt").scrollIntoView({ block: "nearest" });
});

function resize() {
  measure();
  refresh();
}

window.addEventListener("resize", resize);
measure();
if (readableSpan() < makespan / 2) setView(0, readableSpan());
// A late first release must not leave the opening view empty.
if (data.start[0][0] > span() / 2) setView(data.start[0][0] - span() / 20, span());
paint();
resize();
