// The elements around a chart's canvas: its controls, its legend and its tooltip.

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function marked(tag, attributes, ...children) {
  const made = element(tag, ...children);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function chartParts(hint) {
  const button = (id, label, text) => marked("button", { id, type: "button", "aria-label": label, title: label }, text);
  const find = marked("input", { id: "find", type: "search", placeholder: "Find a job", "aria-label": "Find a job" });
  const zooms = [
    button("zoom-in", "Zoom in", "+"),
    button("zoom-out", "Zoom out", "−"),
    button("show-all", "Show all", "Show all"),
  ];
  const label = "Gantt chart. Plus and minus zoom, and the arrow keys move. The tables hold the figures.";
  return [
    marked(
      "div",
      { class: "toolbar" },
      marked("span", { class: "controls" }, ...zooms, find),
      marked("span", { id: "status", class: "quiet" }),
    ),
    marked(
      "div",
      { class: "legends" },
      marked("div", { id: "families", class: "legend" }),
      marked("div", { id: "keys", class: "legend" }),
    ),
    marked("div", { id: "paper" }, marked("canvas", { id: "chart", tabindex: 0, role: "img", "aria-label": label })),
    marked("canvas", { id: "overview", "aria-hidden": true }),
    marked("p", { id: "hint", class: "quiet hint" }, hint),
    marked("div", { id: "tooltip", role: "tooltip", hidden: "" }),
  ];
}

const legendKeys = ({ keys }) =>
  keys.map(([kind, label, more]) =>
    marked(
      "span",
      { title: label + more },
      marked("i", { class: kind }),
      label,
      marked("span", { class: "more" }, more),
    ),
  );

const familyButtons = ({ families, colours }, picked) =>
  families.map((name, family) => {
    const swatch = element("i");
    Object.assign(swatch.style, { background: colours.fills[family], border: `1px solid ${colours.edges[family]}` });
    const attributes = {
      type: "button",
      value: family,
      "aria-pressed": family === picked,
      title: "Pick out this family",
    };
    return marked("button", attributes, swatch, element("bdi", name));
  });
