// Telling the planner what happened, what is going on, and what went wrong.

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { Refusal } from "./server.js";
import { sentence, shortDates } from "./words.js";

const TOAST_MS = 5000;
const ICONS = { info: "question", good: "check", warning: "warning", error: "warning" };

/** A box with a tone of "info", "good", "warning" or "error". */
export const notice = (tone, text, ...actions) =>
  h(`.notice.${tone}`, { role: tone === "error" ? "alert" : null }, icon(ICONS[tone]), h(".text", text), actions);

export function refusalText(refusal) {
  if (!(refusal instanceof Refusal)) throw refusal;
  if (refusal.kind !== "stale") return sentence(shortDates(refusal.message));
  return "This was not done, as another tab or program has changed the folder. You now see its latest state.";
}

/** Only the latest one shows. An error stays until it is closed, or the next thing is done. */
export function toast(text, { isError = false, action = null, iconName = isError ? "warning" : "check" } = {}) {
  const close = h("button.plain.square", { "aria-label": "Close", onclick: () => made.remove() }, icon("close"));
  const made = h(`.toast${isError ? ".error" : ""}`, icon(iconName), h("span", text), action, close);
  document.getElementById("toasts").replaceChildren(made);
  if (!isError) setTimeout(() => made.remove(), TOAST_MS);
}

export const toastRefusal = (refusal) => toast(refusalText(refusal), { isError: true });

/** Runs `work` while `control` shows that it is busy. It keeps the focus, but takes no second click. */
export async function busy(control, work, onRefusal = toastRefusal) {
  if (control.getAttribute("aria-busy")) return;
  control.setAttribute("aria-busy", true);
  document.querySelector(".toast.error")?.remove();
  try {
    await work();
  } catch (refusal) {
    onRefusal(refusal);
  } finally {
    control.removeAttribute("aria-busy");
  }
}

/** A button whose work may take time, or be refused. */
export const action = (classes, work, ...label) =>
  h(`button${classes}`, { onclick: ({ currentTarget }) => busy(currentTarget, work) }, label);

export const emptyState = (iconName, title, text, ...actions) =>
  h(
    iconName === "warning" ? ".empty.warning" : ".empty",
    h(".badge", icon(iconName)),
    h("h2", title),
    h("p", text),
    h(".row", actions),
  );

export const waiting = (text) => h(".waiting", h(".spinner"), text);
