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

const hasOrders = ({ orders }) => Boolean(orders);
const hasPlan = ({ current }) => Boolean(current);

// A screen has a `root`, and `update` is called when it comes into view and for each new state.
// It is made once, so that what was typed or zoomed is still there when the planner comes back.
const SCREENS = {
  orders: { title: "Orders", make: ordersScreen, isOpen: () => true },
  line: { title: "Line", make: () => new LineScreen(), isOpen: hasOrders },
  plan: { title: "Plan", make: () => new PlanScreen(), isOpen: hasOrders },
  whatif: { title: "What if", make: whatIfScreen, isOpen: hasPlan },
  lists: { title: "Lists", make: listsScreen, isOpen: hasPlan },
  versions: { title: "Versions", make: versionsScreen, isOpen: ({ versions }) => versions.length > 0 },
};
const made = new Map();

function show() {
  const { state } = folder;
  if (!state) return;
  const isOpen = (name) => Object.hasOwn(SCREENS, name) && SCREENS[name].isOpen(state);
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
  drawBar(
    Object.entries(SCREENS).map(([own, { title }]) => ({
      name: own,
      title,
      isOpen: isOpen(own),
      isShown: own === name,
    })),
  );
  made.get(name).update(state);
}

window.addEventListener("hashchange", show);
folder.on("change", show);
folder.on("link", drawBanners);
folder.on("foreign", () =>
  toast("Another tab or program has made a change. This is the latest.", { iconName: "copies" }),
);
// A file that is dropped beside its target must not replace the board.
for (const kind of ["dragover", "drop"]) {
  window.addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
folder.watch();
