// The bar above every screen: where to go, what is saved, undo, and the workbook.

import { fill, h } from "./kit/dom.js";
import { iconButton } from "./kit/fields.js";
import { icon } from "./kit/icons.js";
import { busy, notice, refusalText, toast } from "./kit/notices.js";
import { folder } from "./kit/server.js";

/** What has been typed on one screen, and would be missed on another. */
export const unsaved = { hasLine: false };

export async function goBackTo(version) {
  await folder.write("current", { version });
  toast(`Version ${version} is the plan again.`);
}

/** The `direction` is "undo" or "redo". */
function step(direction) {
  const version = folder.state?.[direction];
  if (version) busy(document.getElementById("bar"), () => goBackTo(version));
}

export const download = (classes, path, ...label) =>
  h(`a.button${classes}`, { href: `/api/${path}`, download: "" }, label);

let drawn = "";

export function drawBar(screens) {
  const { folder: name, current, undo, redo } = folder.state;
  const content = JSON.stringify([screens, name, current, undo, redo]);
  if (content === drawn) return;
  drawn = content;
  const link = ({ name: own, title, isOpen, isShown }) =>
    h(
      "a",
      {
        href: isOpen ? `#${own}` : null,
        "aria-current": isShown ? "page" : null,
        "aria-disabled": isOpen ? null : true,
      },
      title,
    );
  fill(
    document.getElementById("bar"),
    h(
      ".brand",
      { title: name },
      h("img", { src: "/static/icon.svg", alt: "" }),
      h("b", "bfsp"),
      h("span", name.split(/[\\/]/).at(-1)),
    ),
    h("nav", { "aria-label": "Screens" }, screens.map(link)),
    h(
      ".row",
      current && [
        h("span.saved", icon("check"), `Version ${current} is saved`),
        iconButton("undo", "Undo", () => step("undo"), !undo),
        iconButton("redo", "Redo", () => step("redo"), !redo),
        download("", `versions/${current}/plan.xlsx`, icon("download"), "Workbook"),
      ],
    ),
  );
}

export function drawBanners() {
  const { trouble } = folder;
  const texts = {
    away: "bfsp has stopped. All that was shown as saved is in your folder. Start bfsp serve again to go on.",
    denied: "This tab belongs to an earlier start of bfsp. Open the address that bfsp serve has printed.",
  };
  fill(document.getElementById("banners"), trouble && notice("error", texts[trouble.kind] ?? refusalText(trouble)));
}

window.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  const isElsewhere = location.hash !== "#plan" || event.target.closest("input, select, dialog");
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isElsewhere) return;
  event.preventDefault();
  step(key === "y" || event.shiftKey ? "redo" : "undo");
});
