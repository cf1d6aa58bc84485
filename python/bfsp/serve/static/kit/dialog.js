// A dialog over the board.

import { fill, h, newId } from "./dom.js";
import { iconButton, showFault } from "./fields.js";
import { busy, notice, refusalText } from "./notices.js";
import { folder } from "./server.js";

const OUTDATED = "The plan was changed in another tab while this was open. Close this, and look at the new plan first.";

/**
 * With `submit` it is a form, which closes once that has gone well. `submit` gets a function that
 * says whether it is still open. A refusal shows at the one of
 * `fields` that its path begins with, or else above the buttons.
 */
export function openDialog({ title, lead, body, submit, submitLabel, fields = {}, isWide = false }) {
  const [id, problem, version] = [newId(), h(".problem"), folder.state.current];
  const close = () => dialog.close();
  const button = submit && h("button.primary", { type: "submit" }, submitLabel);
  const onRefusal = (refusal) => {
    const [text, own] = [refusalText(refusal), fields[refusal.path[0]]];
    if (own?.isConnected) showFault(own, text);
    else fill(problem, notice("error", text));
  };
  const onsubmit = (event) => {
    event.preventDefault();
    fill(problem);
    for (const own of Object.values(fields)) showFault(own, "");
    if (folder.state.current !== version) return fill(problem, notice("error", OUTDATED));
    const work = async () => {
      await submit(() => dialog.open);
      close();
    };
    busy(button, work, onRefusal);
  };
  const dialog = h(
    `dialog${isWide ? ".wide" : ""}`,
    { "aria-labelledby": id, onclose: () => dialog.remove() },
    h(
      "form",
      { onsubmit },
      h("header", h("h2", { id }, title), lead && h("p.quiet", lead)),
      h(".body", body),
      problem,
      submit && h("footer", h("button", { onclick: close }, "Cancel"), button),
      h(".corner", iconButton("close", "Close", close)),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector("input:not([hidden]), select, footer .primary, .corner button").focus();
}
