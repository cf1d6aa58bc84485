// Painting the two canvases. Only what is in view is drawn, so any size of schedule stays quick.

const chart = document.getElementById("chart");
const overview = document.getElementById("overview");
const colours = data.colours;
const FONT = "12px system-ui, sans-serif";
const AXIS_HEIGHT = 26;
const OVERVIEW_HEIGHT = 34;
const HEADING_ANGLE = Math.PI / 4;
const HEADING_PITCH = 19;
const MOST_PITCHES_PUSHED = 3;
// With less room than this for each job, bars give way to shares of the time.
const PIXELS_FOR_BARS = 4;

const layout = { left: 0, top: 0, width: 0, row: 0 };
const xOf = (time) => layout.left + ((time - view.from) / span()) * layout.width;
const timeOf = (x) => view.from + ((x - layout.left) / layout.width) * span();

/** The top and the height of a job's bar on a machine. */
function barPlace(machine, job) {
  const { top, rows, lanes } = data.bands[machine];
  const lane = (layout.row * rows) / lanes;
  return [layout.top + layout.row * top + lane * ((job % lanes) + 0.1), lane * 0.8];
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
  const widest = Math.max(...data.machines.map(widthOf));
  const heading = Math.min(170, widthOf(longestHeading) * 1.15);
  layout.left = Math.ceil(Math.min(widest, chart.clientWidth / 4, 200)) + 14;
  // The last job's heading leans out beyond its bar.
  const lean = hasShortNames ? 0 : heading * Math.cos(HEADING_ANGLE);
  const overhang = jobCount > 30 ? Math.min(lean, chart.clientWidth / 12) : 0;
  layout.width = Math.max(1, chart.clientWidth - layout.left - 8 - overhang);
  layout.top = hasShortNames ? 26 : Math.ceil(heading * Math.sin(HEADING_ANGLE)) + 20;
  layout.row = clamp(Math.floor(440 / rowCount), 16, 48);
}

function paint() {
  const bottom = layout.top + layout.row * rowCount;
  const pen = blankPen(chart, bottom + AXIS_HEIGHT);
  paintAxes(pen, bottom);
  paintHeadings(pen);
  pen.beginPath();
  pen.rect(layout.left, layout.top, layout.width, bottom - layout.top);
  pen.clip();
  const hatch = hatching(pen);
  const [first, last] = jobsInView(0, lastMachine);
  const isDense = (last - first) * PIXELS_FOR_BARS > layout.width;
  data.bands.forEach(({ top, rows }, machine) => {
    const y = layout.top + layout.row * (top + 0.1);
    if (isDense) paintShares(pen, [machine], view, y, layout.row * (rows - 0.2), hatch);
    else paintBars(pen, machine, hatch);
    for (const job of new Set([view.followed, view.pointed])) {
      if (job !== null) outline(pen, machine, job);
    }
  });
  paintOverview();
}

function paintAxes(pen, bottom) {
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
  pen.textAlign = "right";
  data.bands.forEach(({ top, rows }, machine) => {
    const y = layout.top + layout.row * top;
    const name = fitted(data.machines[machine], layout.left - 14);
    pen.fillStyle = colours.ink;
    pen.fillText(name, layout.left - 8, y + (layout.row * rows) / 2);
    pen.fillStyle = colours.faint;
    if (top > 0 && rowCount > data.machines.length) pen.fillRect(layout.left, y, layout.width, 0.5);
  });
  pen.fillStyle = colours.faint;
  pen.fillRect(layout.left, bottom, layout.width, 1);
}

/** Each job's name above its first operation. Close ones are pushed apart, or thinned out. */
function paintHeadings(pen) {
  const [first, last] = jobsInView(0);
  const pitch = hasShortNames ? widthOf(longestHeading) + 8 : HEADING_PITCH;
  const stride = Math.max(1, Math.ceil(((last - first) * pitch * 1.1) / layout.width));
  const room = (layout.top - 20) / Math.sin(HEADING_ANGLE);
  let x = -Infinity;
  pen.fillStyle = colours.ink;
  pen.strokeStyle = colours.faint;
  pen.textAlign = hasShortNames ? "center" : "left";
  for (let job = Math.ceil(first / stride) * stride; job < last; job += stride) {
    const middle = (data.start[0][job] + data.finish[0][job]) / 2;
    const anchor = xOf(clamp(middle, view.from, view.to));
    // Where jobs enter in a burst, a name is left out rather than pushed far from its bar.
    if (x - anchor > MOST_PITCHES_PUSHED * pitch) continue;
    x = Math.max(anchor, x + pitch);
    pen.stroke(new Path2D(`M${anchor} ${layout.top + 1}L${x} ${layout.top - 7}`));
    pen.save();
    pen.translate(x, layout.top - (hasShortNames ? 15 : 11));
    if (!hasShortNames) pen.rotate(-HEADING_ANGLE);
    pen.fillText(hasShortNames ? headings[job] : fitted(headings[job], room), 0, 0);
    pen.restore();
  }
}

function paintBars(pen, machine, hatch) {
  const [first, last] = jobsInView(machine);
  const edge = (time) => xOf(clamp(time, view.from, view.to));
  pen.textAlign = "center";
  // The changeover for the next job may be in view before that job is.
  for (let job = first; data.changeovers && job < Math.min(last + 1, jobCount); job++) {
    const [y, height] = barPlace(machine, job);
    const start = edge(data.changeovers.start[machine][job]);
    const width = edge(data.changeovers.finish[machine][job]) - start;
    pen.fillStyle = colours.changeover;
    pen.fillRect(start, y + height / 4, width, height / 2);
  }
  for (let job = first; job < last; job++) {
    const [y, height] = barPlace(machine, job);
    const start = edge(data.start[machine][job]);
    const finish = edge(data.finish[machine][job]);
    const width = finish - start;
    pen.globalAlpha = view.followed === null || view.followed === job ? 1 : 0.4;
    pen.fillStyle = colours.jobs[job % colours.jobs.length];
    pen.fillRect(start, y, width, height);
    pen.fillStyle = hatch;
    pen.fillRect(finish, y, edge(data.departure[machine][job]) - finish, height);
    const choices = [data.jobs[job], data.marks[job]];
    const label = width > 8 && height > 10 && choices.find((text) => widthOf(text) + 4 <= width);
    pen.fillStyle = colours.ink;
    if (label) pen.fillText(label, start + width / 2, y + height / 2 + 1);
  }
  pen.globalAlpha = 1;
}

/** In narrow columns, the share of the time that `machines` work, are blocked and change over. */
function paintShares(pen, machines, { from, to }, y, height, hatch) {
  const columns = Math.ceil(layout.width / 3);
  const step = (to - from) / columns;
  const areas = spentBefore.map(() => new Path2D());
  const lanes = machines.reduce((sum, k) => sum + data.bands[k].lanes, 0);
  for (let column = 0; column < columns; column++) {
    const time = from + column * step;
    let top = y + height;
    spentBefore.forEach((totals, kind) => {
      const ticks = machines.reduce((sum, k) => sum + totals[k](time + step) - totals[k](time), 0);
      const part = (height * ticks) / step / lanes;
      top -= part;
      areas[kind].rect(layout.left + (layout.width * column) / columns, top, layout.width / columns, part);
    });
  }
  areas.forEach((area, kind) => {
    pen.fillStyle = [colours.jobs[0], hatch, colours.changeover][kind];
    pen.fill(area);
  });
}

function outline(pen, machine, job) {
  const [y, height] = barPlace(machine, job);
  const edge = (time) => clamp(xOf(time), 0, chart.clientWidth + 10);
  const left = edge(data.start[machine][job]);
  pen.strokeStyle = colours.ink;
  pen.lineWidth = 1.5;
  pen.strokeRect(left, y, edge(data.departure[machine][job]) - left, height);
}

let wholeLine = null;

/** The whole schedule in small, with a frame around the stretch in view. */
function paintOverview() {
  const pen = blankPen(overview, OVERVIEW_HEIGHT);
  if (wholeLine?.width === overview.width) {
    pen.putImageData(wholeLine, 0, 0);
  } else if (overview.width > 0) {
    const machines = [...data.machines.keys()];
    paintShares(pen, machines, { from: 0, to: makespan }, 2, OVERVIEW_HEIGHT - 4, hatching(pen));
    wholeLine = pen.getImageData(0, 0, overview.width, overview.height);
  }
  const left = layout.left + (view.from / makespan) * layout.width;
  const width = Math.max(2, (span() / makespan) * layout.width);
  pen.fillStyle = "rgb(255 255 255 / 60%)";
  pen.fillRect(0, 0, left, OVERVIEW_HEIGHT);
  pen.fillRect(left + width, 0, overview.clientWidth, OVERVIEW_HEIGHT);
  pen.strokeStyle = span() < makespan ? colours.ink : colours.grid;
  pen.strokeRect(left, 1.5, width, OVERVIEW_HEIGHT - 3);
}
