// Canvases, patterns and the width of text.

const FONT = "12px Inter, system-ui, sans-serif";

const widthOf = (() => {
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: FONT });
  const widths = new Map();
  return (text) => {
    if (!widths.has(text)) widths.set(text, ruler.measureText(text).width);
    return widths.get(text);
  };
})();

/** Cuts out the middle, as names often differ at the end. */
function fitted(text, room) {
  const characters = [...text];
  for (let kept = Math.min(characters.length - 1, 40); kept > 3 && widthOf(text) > room; kept--) {
    const tail = Math.floor(kept / 3);
    text = [...characters.slice(0, kept - tail), "…", ...characters.slice(-tail)].join("");
  }
  return text;
}

const STYLE_COLOURS = [
  "ink",
  "quiet",
  "faint",
  "grid",
  "working",
  "hatch",
  "blocked",
  "closed",
  "down",
  "down-hatch",
  "now",
  "late",
  "changeover",
];

/** The style sheet has them, so that the legend shows the same. */
function styleColours(canvas) {
  const style = getComputedStyle(canvas);
  return Object.fromEntries(STYLE_COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

const STRIPES = { path: "M-5 5L5 -5M-5 15L15 -5M5 15L15 5", width: 2, scale: 0.5 };
const CROSSES = { path: "M0 0L10 10M0 10L10 0", width: 1, scale: 0.7 };

function hatching(pen, ground, colour, { path, width, scale }) {
  const tile = Object.assign(document.createElement("canvas"), { width: 10, height: 10 });
  const ink = Object.assign(tile.getContext("2d"), { fillStyle: ground, strokeStyle: colour, lineWidth: width });
  ink.fillRect(0, 0, 10, 10);
  ink.stroke(new Path2D(path));
  const pattern = pen.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(scale));
  return pattern;
}

function blankPen(canvas, height) {
  canvas.style.height = `${height}px`;
  // Browsers refuse a canvas of much more than 16,000 pixels a side.
  const density = Math.min(window.devicePixelRatio, 16000 / height);
  const [pen, size] = [canvas.getContext("2d"), [canvas.clientWidth, height].map((side) => Math.round(side * density))];
  if (canvas.width === size[0] && canvas.height === size[1] && pen.reset) pen.reset();
  else [canvas.width, canvas.height] = size;
  pen.scale(density, density);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return pen;
}

/** Round corners cost time, and don't show on a small bar. */
function fillBar(pen, x, y, width, height, edge) {
  const isRound = width > 12 && height > 10;
  if (isRound) {
    pen.beginPath();
    pen.roundRect(x + 0.5, y + 0.5, width - 1, height - 1, 3);
    pen.fill();
  } else pen.fillRect(x, y, width, height);
  if (!edge || width <= 3 || height <= 3) return;
  pen.strokeStyle = edge;
  if (isRound) pen.stroke();
  else pen.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
}

/** The widest part of a bar that no obstacle covers. */
function widestPart(left, right, obstacles) {
  const inside = obstacles.filter(([from, to]) => to > left && from < right && to - from > 3);
  const edges = [left, ...inside.flat(), right];
  const parts = [...inside.keys(), inside.length].map((at) => edges.slice(2 * at, 2 * at + 2));
  return parts.reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
}
