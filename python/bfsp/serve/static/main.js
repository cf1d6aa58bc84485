// Starts the board, and shows the screen that the address names.

import { drawBanners, drawBar } from "./shell.js";
import { folder } from "./kit/server.js";
import { toast } from "./kit/notices.js";
import { listsScreen } from "./keep/lists.js";
import { versionsScreen } from "./keep/versions.js";
import { LineScreen } from "./line/screen.js";
import { ordersScreen } from "./orders/screen.js";
import { PlanScreen } from "./plan/screen.js";
import { whatIfScreen } from "./plan/whatif.js";

// A screen has a `root`, and `update` is called when it comes into view and for each new state.
// It is made once, so that what was typed or zoomed is still there when the planner comes back.
const SCREENS = {
  orders: { title: "Orders", make: ordersScreen },
  line: { title: "Line", make: () => new LineScreen(), needs: "orders" },
  plan: { title: "Plan", make: () => new PlanScreen(), needs: "orders" },
  whatif: { title: "What if", make: whatIfScreen, needs: "current" },
  lists: { title: "Lists", make: listsScreen, needs: "current" },
  versions: { title: "Versions", make: versionsScreen, needs: "current" },
};
const made = new Map();

function show() {
  const { state } = folder;
  if (!state) return;
  const isOpen = (name) => Object.hasOwn(SCREENS, name) && (!SCREENS[name].needs || Boolean(state[SCREENS[name].needs]));
  let name = location.hash.slice(1);
  if (!isOpen(name)) name = state.current && state.orders ? "plan" : "orders";
  // This also takes the token out of the address.
  if (location.search || location.hash !== `#${name}`) history.replaceState(null, "", `/#${name}`);
  if (!made.has(name)) {
    made.set(name, SCREENS[name].make());
    document.getElementById("screens").append(made.get(name).root);
  }
  for (const [own, { root }] of made) root.hidden = own !== name;
  document.title = `${SCREENS[name].title} · bfsp`;
  drawBar(Object.entries(SCREENS).map(([own, { title }]) => ({ name: own, title, isOpen: isOpen(own), isShown: own === name })));
  made.get(name).update(state);
}

window.addEventListener("hashchange", show);
folder.on("change", show);
folder.on("link", drawBanners);
folder.on("foreign", () => toast("The folder was changed in another tab or program. You now see its latest state."));
// A file that is dropped beside its target must not replace the board.
for (const kind of ["dragover", "drop"]) {
  window.addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
folder.watch();
