// Making elements. A child that is a string becomes text, so nothing that users wrote is ever markup.

const PROPERTIES = new Set(["value", "checked"]);

const isAttributes = (first) => first?.constructor === Object;
const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `h("button.primary", { onclick }, "Save")`. The attributes may be left out, and so may any child. */
export function h(tagAndClasses, ...children) {
  const [tag, ...classes] = tagAndClasses.split(".");
  const made = document.createElement(tag || "div");
  const attributes = isAttributes(children[0]) ? children.shift() : {};
  made.append(...shown(children));
  if (tag === "button") made.type = "button";
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null) continue;
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(made.style, value);
    else if (PROPERTIES.has(name)) made[name] = value;
    else if (name.startsWith("aria-") || typeof value !== "boolean") made.setAttribute(name, value);
    else made.toggleAttribute(name, value);
  }
  if (classes.length) made.classList.add(...classes);
  return made;
}

const FOCUSABLE = "a[href], button, input, select, summary";

/** Replaces the children. The keyboard stays at the same place among them. */
export function fill(parent, ...children) {
  const place = [...parent.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
  parent.replaceChildren(...shown(children));
  if (place >= 0) {
    const now = parent.querySelectorAll(FOCUSABLE);
    now[Math.min(place, now.length - 1)]?.focus({ preventScroll: true });
  }
  return parent;
}

/**
 * Leaves children that look the same, with their old handlers: a button that is made anew between
 * its press and its release loses the click.
 */
export function refill(parent, ...children) {
  const made = h("div", children);
  if (made.innerHTML !== parent.innerHTML) fill(parent, [...made.childNodes]);
}

let lastId = 0;
export const newId = () => `part-${++lastId}`;
