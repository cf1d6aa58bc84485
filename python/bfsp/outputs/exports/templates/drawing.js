// Painting the two canvases. Only what is in view is drawn, so any size of schedule stays quick.

const chart = document.getElementById("chart");
const overview = document.getElementById("overview");
const colours = data.colours;
const FONT = "12px system-ui, sans-serif";
const AXIS_HEIGHT = folds ? 40 : 26;
const OVERVIEW_HEIGHT = 34;
// Steeper headings let a week's orders all be named.
const [HEADING_ANGLE, HEADING_PITCH] = folds && jobCount > 30 ? [1.2, 14] : [Math.PI / 4, 19];
const MOST_PITCHES_PUSHED = 3;
// With less room than this for each job, bars give way to shares of the time.
const PIXELS_FOR_BARS = 4;

const layout = { left: 0, top: 0, width: 0, row: 0 };
const xAt = (place) => layout.left + ((place - view.from) / span()) * layout.width;
const placeAt = (x) => view.from + ((x - layout.left) / layout.width) * span();
const xOf = (time, isEnd) => xAt(placeOf(time, isEnd));
const edge = (time, isEnd) => xAt(clamp(placeOf(time, isEnd), view.from, view.to));
const yOf = (row) => layout.top + layout.row * row;

/** The top and the height of a job's bar in a band. */
function barPlace({ top, rows, lanes, is_buffer }, job) {
  const lane = (layout.row * rows) / lanes;
  const margin = is_buffer ? 0.2 : 0.1;
  return [yOf(top) + lane * ((job % lanes) + margin), lane * (1 - 2 * margin)];
}

const { headings, hasShortNames } = data;
const longestHeading = headings.reduce((a, b) => (b.length > a.length ? b : a));

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();
ruler.font = FONT;

function widthOf(text) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width);
  return widths.get(text);
}

/** Cuts out the middle, as names often differ at the end. */
function fitted(text, room) {
  const characters = [...text];
  for (let kept = Math.min(characters.length - 1, 40); kept > 3 && widthOf(text) > room; kept--) {
    const tail = Math.floor(kept / 3);
    text = [...characters.slice(0, kept - tail), "…", ...characters.slice(-tail)].join("");
  }
  return text;
}

function hatching(pen) {
  const tile = Object.assign(document.createElement("canvas"), { width: 10, height: 10 });
  const ink = tile.getContext("2d");
  ink.fillStyle = colours.blocked;
  ink.fillRect(0, 0, 10, 10);
  ink.strokeStyle = colours.hatch;
  ink.lineWidth = 2;
  ink.stroke(new Path2D("M-5 5L5 -5M-5 15L15 -5M5 15L15 5"));
  const pattern = pen.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.5));
  return pattern;
}

function blankPen(canvas, height) {
  canvas.style.height = `${height}px`;
  // Browsers refuse a canvas of much more than 16,000 pixels a side.
  const density = Math.min(window.devicePixelRatio, 16000 / height);
  canvas.width = Math.round(canvas.clientWidth * density);
  canvas.height = Math.round(height * density);
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return pen;
}

function measure() {
  const widest = Math.max(...bands.map(({ label }) => widthOf(label)));
  const heading = Math.min(170, widthOf(longestHeading) * 1.15);
  layout.left = Math.ceil(Math.min(widest, chart.clientWidth / 4, 200)) + 14;
  // The last job's heading leans out beyond its bar.
  const lean = hasShortNames ? 0 : heading * Math.cos(HEADING_ANGLE);
  const overhang = jobCount > 30 ? Math.min(lean, chart.clientWidth / 12) : 0;
  layout.width = Math.max(1, chart.clientWidth - layout.left - 8 - overhang);
  layout.top = hasShortNames ? 26 : Math.ceil(heading * Math.sin(HEADING_ANGLE)) + 20;
  layout.row = clamp(Math.floor(440 / data.rows), 16, 48);
}

function paint() {
  const bottom = yOf(data.rows);
  const pen = blankPen(chart, bottom + AXIS_HEIGHT);
  (folds ? paintClock : paintTimes)(pen, bottom);
  paintRows(pen, bottom);
  paintHeadings(pen);
  pen.save();
  pen.beginPath();
  pen.rect(layout.left, layout.top, layout.width, bottom - layout.top);
  pen.clip();
  const hatch = hatching(pen);
  const [first, last] = jobsInView(bands[0], bands.at(-1));
  const isDense = (last - first) * PIXELS_FOR_BARS > layout.width;
  const closed = bandsBetween(view.from, view.to).map((at) => [xAt(placeEnd(at - 1)), xAt(folds.places[at])]);
  const obstacles = closed.filter(([left, right]) => right - left > 3);
  for (const band of bands) {
    if (isDense) paintShares(pen, [band], view, yOf(band.top + 0.1), layout.row * (band.rows - 0.2), hatch);
    else paintBars(pen, band, hatch, obstacles);
    for (const job of new Set([view.followed, view.pointed])) {
      if (job !== null) outline(pen, band, job);
    }
  }
  // Closed time lies over the bars, and so cuts those that span it.
  pen.fillStyle = colours.closed;
  for (const [left, right] of closed) pen.fillRect(left, layout.top, right - left, bottom - layout.top);
  pen.restore();
  paintMarks(pen, bottom);
  paintOverview();
}

function paintTimes(pen, bottom) {
  const room = widthOf(timeText(makespan)) + 45;
  const step = roundStep((span() * room) / layout.width);
  pen.textAlign = "center";
  for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) {
    const x = Math.round(xOf(time));
    const text = timeText(time);
    pen.fillStyle = colours.grid;
    pen.fillRect(x, layout.top, 1, bottom - layout.top + 4);
    pen.fillStyle = colours.ink;
    pen.fillText(text, Math.min(x, chart.clientWidth - widthOf(text) / 2), bottom + 15);
  }
}

/** The hours, and below them the days. */
function paintClock(pen, bottom) {
  const pixel = span() / layout.width;
  const days = dayMarks(view.from, view.to, pixel);
  pen.textAlign = "center";
  for (const { place, label } of hourMarks(view.from, view.to, pixel)) {
    const x = Math.round(xAt(place));
    pen.fillStyle = colours.grid;
    pen.fillRect(x, layout.top, 1, bottom - layout.top + 4);
    pen.fillStyle = colours.quiet;
    pen.fillText(label, Math.min(x, chart.clientWidth - widthOf(label) / 2), bottom + 13);
  }
  pen.textAlign = "left";
  for (const { place, label } of days) {
    const x = Math.round(xAt(place));
    pen.fillStyle = colours.faint;
    pen.fillRect(x, bottom, 1, 5);
    pen.fillRect(x, bottom + 23, 1, 15);
    pen.fillStyle = colours.ink;
    if (x + 4 + widthOf(label) <= chart.clientWidth) pen.fillText(label, x + 4, bottom + 31);
  }
}

function paintRows(pen, bottom) {
  pen.textAlign = "right";
  for (const { top, rows, label, is_buffer } of bands) {
    pen.fillStyle = is_buffer ? colours.quiet : colours.ink;
    if (!is_buffer || layout.row * (rows + 1) >= 26) {
      pen.fillText(fitted(label, layout.left - 14), layout.left - 8, yOf(top + rows / 2));
    }
    pen.fillStyle = colours.faint;
    if (top > 0 && data.hasRules) pen.fillRect(layout.left, yOf(top), layout.width, 0.5);
  }
  pen.fillStyle = colours.faint;
  pen.fillRect(layout.left, bottom, layout.width, 1);
}

const lateOrders = data.deliveries?.filter(({ isLate }) => isLate) ?? [];
const shipsAt = ({ position }) => placeOf(data.departure[lastMachine][position], true);
const isInView = (place) => view.from <= place && place <= view.to;

/** Where the late orders ship, when the followed one is due, and when the line was planned again. */
function paintMarks(pen, bottom) {
  const y = (yOf(bands.at(-1).top + bands.at(-1).rows) + bottom) / 2;
  pen.fillStyle = colours.late;
  for (const place of lateOrders.map(shipsAt).filter(isInView)) {
    pen.fill(new Path2D(`M${xAt(place)} ${y - 4}l5 8h-10z`));
  }
  if (data.now !== null) paintLine(pen, placeOf(data.now), "now", colours.now, bottom);
  const due = deliveryOf(view.followed)?.due ?? null;
  if (due !== null) paintLine(pen, placeOf(due, true), "due", colours.late, bottom);
}

function paintLine(pen, place, label, colour, bottom) {
  if (!isInView(place)) return;
  const [x, width] = [xAt(place), widthOf(label) + 8];
  const left = Math.min(x, chart.clientWidth - width);
  pen.fillStyle = "white";
  pen.fillRect(x - 2, layout.top, 4, bottom - layout.top);
  pen.fillStyle = colour;
  pen.fillRect(x - 1, layout.top, 2, bottom - layout.top);
  pen.fillRect(left, bottom - 15, width, 15);
  pen.fillStyle = "white";
  pen.textAlign = "left";
  pen.fillText(label, left + 4, bottom - 7);
}

const headedJobs = [...headings.keys()].filter((job) => headings[job]);
const isLate = (job) => deliveryOf(job)?.isLate;

/** Each job's name above its first operation. Close ones are pushed apart, or thinned out. */
function paintHeadings(pen) {
  const [first, last] = jobsInView(bands[0]).map((job) => countUpTo(headedJobs, job - 1));
  const pitch = hasShortNames ? widthOf(longestHeading) + 8 : HEADING_PITCH;
  const stride = Math.max(1, Math.ceil(((last - first) * pitch * 1.1) / layout.width));
  const room = (layout.top - 20) / Math.sin(HEADING_ANGLE);
  let x = -Infinity;
  pen.strokeStyle = colours.faint;
  pen.textAlign = hasShortNames ? "center" : "left";
  for (let at = Math.ceil(first / stride) * stride; at < last; at += stride) {
    const job = headedJobs.slice(at, Math.min(last, at + stride)).find(isLate) ?? headedJobs[at];
    const middle = (data.start[0][job] + data.finish[0][job]) / 2;
    const anchor = edge(middle);
    // Where jobs enter in a burst, a name is left out rather than pushed far from its bar.
    if (x - anchor > MOST_PITCHES_PUSHED * pitch) continue;
    x = Math.max(anchor, x + pitch);
    pen.stroke(new Path2D(`M${anchor} ${layout.top + 1}L${x} ${layout.top - 7}`));
    pen.fillStyle = isLate(job) ? colours.late : colours.ink;
    pen.save();
    pen.translate(x, layout.top - (hasShortNames ? 15 : 11));
    if (!hasShortNames) pen.rotate(-HEADING_ANGLE);
    pen.fillText(hasShortNames ? headings[job] : fitted(headings[job], room), 0, 0);
    pen.restore();
  }
}

/** The widest part of a bar that no band of closed time covers. */
function widestPart(left, right, obstacles) {
  const inside = obstacles.filter(([from, to]) => to > left && from < right);
  const edges = [left, ...inside.flat(), right];
  const parts = [...inside.keys(), inside.length].map((at) => edges.slice(2 * at, 2 * at + 2));
  return parts.reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
}

function paintBars(pen, band, hatch, obstacles) {
  const [first, last] = jobsInView(band);
  const bar = (from, to) => [edge(from), to > from ? edge(to, true) - edge(from) : 0];
  pen.textAlign = "center";
  pen.lineWidth = 1;
  // The changeover for the next job may be in view before that job is.
  for (let job = first; band.changeovers && job < Math.min(last + 1, jobCount); job++) {
    const [y, height] = barPlace(band, job);
    const [x, width] = bar(band.changeovers.start[job], band.changeovers.finish[job]);
    pen.globalAlpha = isFaded(job) ? 0.3 : 1;
    pen.fillStyle = colours.changeover;
    pen.fillRect(x, y + height / 3, width, height / 3);
  }
  for (let job = first; job < last; job++) {
    const [y, height] = barPlace(band, job);
    const [x, width] = bar(band.start[job], band.finish[job]);
    const [blockedX, blockedWidth] = bar(band.finish[job], band.departure[job]);
    const fill = data.fillOf[job];
    pen.globalAlpha = isFaded(job) ? 0.3 : 1;
    pen.fillStyle = colours.fills[fill];
    pen.fillRect(x, y, width, height);
    pen.strokeStyle = colours.edges[fill];
    if (data.families.length && width > 3 && height > 3) pen.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
    pen.fillStyle = hatch;
    pen.fillRect(blockedX, y, blockedWidth, height);
    if (width <= 8 || height <= 10) continue;
    const [left, right] = widestPart(x, x + width, obstacles);
    const label = [data.labels[job], data.marks[job]].find((text) => widthOf(text) + 4 <= right - left);
    pen.fillStyle = isFaded(job) ? colours.ink : colours.inks[fill];
    if (label) pen.fillText(label, (left + right) / 2, y + height / 2 + 1);
  }
  pen.globalAlpha = 1;
}

/** In narrow columns, the share of the time that `shown` bands work, are blocked and change over. */
function paintShares(pen, shown, { from, to }, y, height, hatch) {
  const columns = Math.ceil(layout.width / 3);
  const lanes = shown.reduce((sum, band) => sum + band.lanes, 0);
  const areas = new Map();
  for (let column = 0; column < columns; column++) {
    const [begin, end] = [column, column + 1].map((at) => timeAt(from + (at * (to - from)) / columns));
    if (end <= begin) continue;
    // Work has the colour of the family that is in the middle of the column.
    const job = Math.min(jobCount - 1, countUpTo(shown[0].departure, (begin + end) / 2));
    const isOther = shown.length === 1 && view.family !== null && data.fillOf[job] !== view.family;
    const work = colours.fills[data.families.length ? data.fillOf[job] : 0] + (isOther ? "4d" : "");
    let top = y + height;
    shown[0].spentBefore.forEach((_, kind) => {
      const spent = ({ spentBefore }) => spentBefore[kind](end) - spentBefore[kind](begin);
      const part = (height * shown.reduce((sum, band) => sum + spent(band), 0)) / (end - begin) / lanes;
      const look = [work, hatch, colours.changeover][kind];
      top -= part;
      if (!areas.has(look)) areas.set(look, new Path2D());
      areas.get(look).rect(layout.left + (layout.width * column) / columns, top, layout.width / columns, part);
    });
  }
  for (const [look, area] of areas) {
    pen.fillStyle = look;
    pen.fill(area);
  }
}

function outline(pen, band, job) {
  if (band.is_buffer && band.start[job] === band.departure[job]) return;
  const [y, height] = barPlace(band, job);
  const left = clamp(xOf(band.start[job]), 0, chart.clientWidth + 10);
  const right = clamp(xOf(band.departure[job], true), left, chart.clientWidth + 10);
  pen.strokeStyle = colours.ink;
  pen.lineWidth = 1.5;
  pen.strokeRect(left, y, right - left, height);
}

let wholeLine = null;

/** The whole schedule in small, with a frame around the stretch in view. */
function paintOverview() {
  const pen = blankPen(overview, OVERVIEW_HEIGHT);
  if (wholeLine?.width === overview.width) {
    pen.drawImage(wholeLine, 0, 0, overview.clientWidth, OVERVIEW_HEIGHT);
  } else if (overview.width > 0) {
    paintShares(pen, machines, { from: 0, to: axisEnd }, 2, OVERVIEW_HEIGHT - 4, hatching(pen));
    pen.fillStyle = colours.late;
    for (const place of lateOrders.map(shipsAt)) {
      pen.fillRect(layout.left + (place / axisEnd) * layout.width - 1, 2, 2, 6);
    }
    wholeLine = Object.assign(document.createElement("canvas"), { width: overview.width, height: overview.height });
    wholeLine.getContext("2d").drawImage(overview, 0, 0);
  }
  const left = layout.left + (view.from / axisEnd) * layout.width;
  const width = Math.max(2, (span() / axisEnd) * layout.width);
  pen.fillStyle = "rgb(255 255 255 / 60%)";
  pen.fillRect(0, 0, left, OVERVIEW_HEIGHT);
  pen.fillRect(left + width, 0, overview.clientWidth, OVERVIEW_HEIGHT);
  pen.strokeStyle = span() < axisEnd ? colours.ink : colours.grid;
  pen.strokeRect(left, 1.5, width, OVERVIEW_HEIGHT - 3);
}
