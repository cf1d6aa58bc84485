// Mouse, touch and keyboard. Users' text reaches the page through textContent only.

const byId = (id) => document.getElementById(id);
const tooltip = byId("tooltip");
const orderRows = byId("order").tBodies[0].rows;
const ZOOM_STEP = 1.6;
const PIXELS_FOR_A_JOB_AT_FIRST = 24;

let isPaintDue = false;

function refresh() {
  const [first, last] = jobsInView(bands[0], bands.at(-1));
  const jobs = first < last ? `positions ${first + 1} to ${last} of ${jobCount}` : "no jobs";
  const [from, to] = [view.from, view.to].map((place, isEnd) => {
    if (!folds) return timeText(place);
    return clockText(Math.round(momentOf(timeAt(place), isEnd) / 60) * 60);
  });
  byId("status").textContent = `${folds ? "" : "Time "}${from} to ${to}, ${jobs}`;
  byId("zoom-out").disabled = byId("show-all").disabled = span() >= axisEnd;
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
  const enters = placeOf(data.start[0][job]);
  const leaves = placeOf(data.departure[lastMachine][job], true);
  const length = Math.max(1.2 * (leaves - enters), Math.min(span(), readableSpan()));
  setView((enters + leaves - length) / 2, length);
  follow(job);
}

/** A stretch short enough for its jobs to be told apart. */
function readableSpan() {
  return (axisEnd * layout.width) / PIXELS_FOR_A_JOB_AT_FIRST / jobCount;
}

const xIn = (event) => event.clientX - chart.getBoundingClientRect().left;

/** What is under the pointer: a `job` in a `band`, the stretch after `closed` time, or null. */
function thingAt(event) {
  const y = event.clientY - chart.getBoundingClientRect().top;
  const row = (y - layout.top) / layout.row;
  const band = bands.find(({ top, rows }) => top <= row && row < top + rows);
  const place = placeAt(xIn(event));
  if (!isInView(place)) return null;
  if (!band) {
    const isNear = (order) => Math.abs(xAt(shipsAt(order)) - xIn(event)) < 6;
    const order = row > 0 && row < data.rows && lateOrders.find(isNear);
    return order ? { job: order.position, band: bands.at(-1) } : null;
  }
  const [closed] = bandsBetween(place, place);
  if (closed) return { closed };
  const job = jobAt(band, Math.floor(((row - band.top) / band.rows) * band.lanes), timeAt(place));
  return job === null ? null : { job, band };
}

function detailsOf({ job, band, closed }) {
  if (closed) {
    return { From: clockText(folds.ends[closed - 1]), Until: clockText(folds.begins[closed]) };
  }
  const details = { Position: `${job + 1} of ${jobCount}` };
  if (data.families.length) details.Family = data.families[data.fillOf[job]];
  const [start, finish, departure] = operationTexts(band, job);
  const work = lengthText(band.finish[job] - band.start[job]);
  if (band.is_buffer) {
    const [, , left] = operationTexts(machines[band.machine], job);
    const [enters] = operationTexts(machines[band.machine + 1], job);
    const after = machines[band.machine].label;
    Object.assign(details, { "In the buffer after": after, From: left, Until: enters, Waiting: work });
  } else {
    Object.assign(details, { Machine: band.label, Start: start, Finish: finish, Departure: departure });
    Object.assign(details, { Working: work, Blocked: lengthText(band.departure[job] - band.finish[job]) });
    if (band.lanes > 1) details.Station = `${(job % band.lanes) + 1}`;
    const wait = (data.start[band.machine + 1]?.[job] ?? 0) - band.departure[job];
    if (wait > 0) details["Then in the buffer"] = lengthText(wait);
    const [from, to] = [band.changeovers?.start[job], band.changeovers?.finish[job]];
    if (to > from) {
      const length = folds ? `${lengthText(to - from)} from ${momentText(from)}` : null;
      details["Changeover before"] = length ?? `${timeText(from)} to ${timeText(to)}`;
    }
  }
  return { ...details, ...Object.fromEntries(deliveryOf(job)?.details ?? []) };
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function showDetails(event) {
  const thing = event && thingAt(event);
  view.pointed = thing?.job ?? null;
  tooltip.hidden = !thing;
  refresh();
  if (!thing) return;
  tooltip.replaceChildren(
    element("strong", element("bdi", thing.closed ? "Closed" : data.jobs[thing.job])),
    ...Object.entries(detailsOf(thing)).map(([label, value]) =>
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
    if (!isSideways && !event.ctrlKey && event.deltaY > 0 && span() >= axisEnd) return;
    event.preventDefault();
    if (isSideways) pan((event.deltaX || event.deltaY) * pixels);
    else zoom(Math.exp(clamp(-event.deltaY * pixels, -300, 300) / 300), placeAt(xIn(event)));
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
  const distance = (at) => Math.max(20, Math.abs(at - other));
  pressed.set(event.pointerId, x);
  dragged += Math.abs(x - before);
  if (other === undefined) pan(before - x);
  else zoom(distance(x) / distance(before), placeAt(other));
  showDetails(null);
});

chart.addEventListener("pointerup", (event) => {
  if (!pressed.delete(event.pointerId) || dragged > 4) return;
  const job = thingAt(event)?.job ?? null;
  follow(job === view.followed ? null : job);
  showDetails(event);
});

chart.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || showDetails(null));
window.addEventListener("scroll", () => tooltip.hidden || showDetails(null));

function centreOnPointer(event) {
  if (event.buttons !== 1) return;
  overview.setPointerCapture(event.pointerId);
  setView(((xIn(event) - layout.left) / layout.width) * axisEnd - span() / 2, span());
  refresh();
}

overview.addEventListener("pointerdown", centreOnPointer);
overview.addEventListener("pointermove", centreOnPointer);

const keys = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: () => setView(0, axisEnd),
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

document.addEventListener("click", (event) => {
  const row = event.target.closest("tr[data-position]");
  if (!row) return;
  goTo(Number(row.dataset.position));
  byId("gantt").scrollIntoView({ block: "nearest" });
});

const familyButtons = document.querySelectorAll("#families button");
familyButtons.forEach((button, family) =>
  button.addEventListener("click", () => {
    familyButtons[view.family ?? -1]?.setAttribute("aria-pressed", false);
    view.family = family === view.family ? null : family;
    button.setAttribute("aria-pressed", view.family !== null);
    follow(null);
  }),
);

function resize() {
  measure();
  refresh();
}

window.addEventListener("resize", resize);
measure();
if (readableSpan() < axisEnd / 2) setView(0, readableSpan());
// The opening view must be neither empty, as before a late first release, nor all in the past.
const opening = placeOf(Math.max(data.start[0][0], data.now ?? 0));
if (opening > span() / 2) setView(opening - span() / 20, span());
paint();
resize();
