// The page's tables: each row leads to its job in the chart, and one machine's jobs are listed.

function linkTables(page, gantt) {
  const rows = page.querySelector("#sequence").tBodies[0].rows;
  gantt.on(gantt.root, "follow", ({ detail: job }) => {
    page.querySelector("#sequence .followed")?.classList.remove("followed");
    rows[job ?? -1]?.classList.add("followed");
  });
  gantt.on(page, "click", (event) => {
    const row = event.target.closest("[data-position]");
    if (!row) return;
    gantt.goTo(Number(row.dataset.position));
    gantt.root.scrollIntoView({ block: "nearest" });
  });

  const [choice, period, table] = ["#machine-choice", "#period-choice", "#dispatch"].map((id) =>
    page.querySelector(id),
  );
  if (!choice) return;
  const ends = () => (period?.value ? period.value.split(" ").map(Number) : [0, Infinity]);
  const list = () => listMachine(table, gantt.plan, gantt.plan.machines[choice.selectedIndex], ends());
  gantt.on(choice.closest("h2"), "change", list);
  list();
}

/** Fills a table with what a machine has still to do in a period, without the columns that would be empty. */
function listMachine(table, plan, band, [begin, end]) {
  const [{ data }, since] = [plan, Math.max(begin, plan.data.now ?? 0)];
  const isListed = ({ lane, at }) =>
    (lane.finish[at] > since || lane.start[at] >= since) && (lane.changeoverStart ?? lane.start)[at] < end;
  const stays = plan.staysIn(band).filter(isListed);
  const jobOf = ({ lane, at }) => lane.jobs[at];
  const isBlocked = ({ lane, at }) => lane.departure[at] > lane.finish[at];
  const when = data.folds ? "moment" : "number";
  const columns = [
    ["No.", "number", (_, turn) => turn + 1],
    ["Job", "name", (stay) => data.jobs[jobOf(stay)]],
    ["Family", "name", (stay) => data.families[data.fillOf[jobOf(stay)]]],
    ...data.columns.map(([title, cells]) => [title, "name", (stay) => cells[jobOf(stay)]]),
    ["Station", "number", ({ lane }) => band.lanes.length > 1 && lane.index + 1],
    ["Changeover", when, (stay) => stay.lane.changeover?.[stay.at] && plan.changeoverText(stay)],
    ["Start", when, (stay) => plan.timeText(stay, "start")],
    ["Finish", when, (stay) => plan.timeText(stay, "finish")],
    ["Blocked until", when, (stay) => isBlocked(stay) && plan.timeText(stay, "departure")],
  ]
    .map(([heading, kind, text]) => ({ heading, kind, cells: stays.map(text) }))
    .filter(({ cells }) => cells.some(Boolean));
  const cell = (tag, className, text) => Object.assign(element(tag, element("bdi", text || "")), { className });
  const body = element("tbody");
  stays.forEach((stay, turn) => {
    const row = body.appendChild(element("tr", ...columns.map(({ kind, cells }) => cell("td", kind, cells[turn]))));
    row.dataset.position = jobOf(stay);
    row.classList.toggle("is-late", Boolean(plan.deliveryOf(jobOf(stay))?.isRed));
  });
  const head = element("thead", element("tr", ...columns.map(({ heading, kind }) => cell("th", kind, heading))));
  table.replaceChildren(stays.length ? head : element("caption", "This machine has nothing to do."), body);
}
