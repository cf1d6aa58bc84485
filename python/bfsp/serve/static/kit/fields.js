// The parts of forms.

import { fill, h, newId } from "./dom.js";
import { icon } from "./icons.js";
import { busy } from "./notices.js";

/** A control with its label, its hint, and room for its error. Several controls make a group. */
export function field(label, control, hint = "") {
  const [id, isSingle] = [newId(), control.matches("input, select")];
  const note = h("p.note", { id: `${id}-note` }, h("span.hint", hint), h("span.fault", { role: "alert" }));
  control.setAttribute("aria-describedby", note.id);
  if (isSingle) control.id = id;
  const group = isSingle ? {} : { role: "group", "aria-label": label };
  return h(".field", group, isSingle ? h("label", { for: id }, label) : h(".label", label), control, note);
}

/** An empty text clears it. */
export function showFault(made, text) {
  made.classList.toggle("is-wrong", Boolean(text));
  made.querySelector(":scope > .note > .fault").textContent = text;
  made.querySelector(":scope > :is(input, select)")?.setAttribute("aria-invalid", Boolean(text));
}

const pairOf = (option) => (Array.isArray(option) ? option : [option, option]);

/** An option is a text, or a value and its text. */
export function select(options, value, onChange = () => {}, attributes = {}) {
  const choices = options.map(pairOf).map(([own, text]) => h("option", { value: own }, text));
  return h("select", { value, onchange: ({ target }) => onChange(target.value), ...attributes }, choices);
}

/** Radio buttons that look like one bar. */
export function segments(options, value, onChange) {
  const name = newId();
  const radio = (own) => h("input", { type: "radio", name, checked: own === value, onchange: () => onChange(own) });
  return h(
    ".segments",
    { role: "radiogroup" },
    options.map(pairOf).map(([own, text]) => h("label", radio(own), h("span", text))),
  );
}

/** Radio buttons with a title and a line of explanation each. */
export function choices(options, value, onChange) {
  const name = newId();
  const choice = ([own, title, text]) =>
    h(
      "label.choice",
      h("input", { type: "radio", name, checked: own === value, onchange: () => onChange(own) }),
      h("span", h("b", title), h("small", text)),
    );
  return h(".choices", { role: "radiogroup" }, options.map(choice));
}

export const checkbox = (label, checked, onChange) =>
  h(
    "label.check",
    h("input", { type: "checkbox", checked, onchange: ({ target }) => onChange(target.checked) }),
    label,
  );

export const iconButton = (name, label, onclick, disabled = false) =>
  h("button.plain.square", { "aria-label": label, title: label, onclick, disabled }, icon(name));

/** A button that asks for files. `take` gets them as an array. */
export function fileButton(classes, take, ...label) {
  const picked = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) busy(button, () => take(files));
  };
  const input = h("input", { type: "file", hidden: true, multiple: true, onchange: picked });
  const button = h(`button${classes}`, { onclick: () => input.click() }, label);
  return h("span.file", button, input);
}

export function acceptDrops(target, take) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  target.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    target.classList.add("is-dropping");
  });
  target.addEventListener(
    "dragleave",
    ({ relatedTarget }) => target.contains(relatedTarget) || target.classList.remove("is-dropping"),
  );
  target.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    target.classList.remove("is-dropping");
    const files = [...event.dataTransfer.files];
    busy(target, () => take(files));
  });
  return target;
}

/** An element that `draw` fills. That gets `editing`, which makes a handler draw again when it has run. */
export function redrawn(tagAndClasses, draw) {
  const made = h(tagAndClasses);
  const editing = (handle) => (value) => {
    handle(value);
    fill(made, draw(editing));
  };
  return fill(made, draw(editing));
}
