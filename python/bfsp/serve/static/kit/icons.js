// Line icons, on a grid of 20 by 20.

const PATHS = {
  back: "M12 4l-6 6 6 6",
  next: "M8 4l6 6-6 6",
  up: "M5 12l5-5 5 5",
  down: "M5 8l5 5 5-5",
  close: "M5 5l10 10M15 5L5 15",
  check: "M4 10.5l4 4 8-9",
  plus: "M10 4v12M4 10h12",
  undo: "M7 4L3 8l4 4M3 8h9a4.5 4.5 0 010 9H8",
  redo: "M13 4l4 4-4 4M17 8H8a4.5 4.5 0 000 9h4",
  download: "M10 3v10M6 9l4 4 4-4M3 14v3h14v-3",
  upload: "M10 13V3M6 7l4-4 4 4M3 14v3h14v-3",
  print: "M6 7V3h8v4M6 14H3V7h14v7h-3M6 11h8v6H6z",
  play: "M6 4l10 6-10 6z",
  stop: "M5 5h10v10H5z",
  clock: "M10 3a7 7 0 100 14 7 7 0 000-14zM10 6v4l3 2",
  broken: "M10 3a7 7 0 100 14 7 7 0 000-14zM5 5l10 10",
  rush: "M11 2L4 11h5l-1 7 8-10h-5z",
  pin: "M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v5",
  sliders: "M3 6h8M15 6h2M3 14h2M9 14h8M13 4a2 2 0 100 4 2 2 0 000-4zM7 12a2 2 0 100 4 2 2 0 000-4z",
  sheet: "M3 4h14v12H3zM3 8h14M3 12h14M8 4v12",
  chart: "M3 3v14h14M6 6h5M8 10h7M12 14h5",
  warning: "M10 3l8 14H2zM10 8v4M10 14.5v.1",
  question: "M10 3a7 7 0 100 14 7 7 0 000-14zM8 8a2 2 0 113 1.7c-.7.4-1 .8-1 1.5M10 13.7v.1",
  copies: "M7 7h10v10H7zM13 7V3H3v10h4",
};

export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 20 20");
  svg.setAttribute("aria-hidden", true);
  svg.classList.add("icon");
  path.setAttribute("d", PATHS[name]);
  svg.append(path);
  return svg;
}
