// Saying that a machine is down.

import { h } from "../kit/dom.js";
import { openDialog } from "../kit/dialog.js";
import { choices, field, select } from "../kit/fields.js";
import { Refusal } from "../kit/server.js";
import { Moments } from "./moments.js";
import { loaded, plannedProposal } from "./proposal.js";

const KINDS = [
  ["now", "It has broken down", "Plan on from that moment."],
  ["later", "It will be stopped", "Plan around it, as for maintenance."],
];

/** New downtime replaces the machine's old, so all that is to stay is sent again. */
function downTexts(machine, stops) {
  const own = stops
    .filter((stop) => stop.machine === machine)
    .map(({ from, until }) => `${machine}: ${from} to ${until}`);
  return own.length ? own : [`${machine}: none`];
}

export const repairProposal = (view, stop) =>
  plannedProposal(`${stop.machine} is not down`, {
    down: downTexts(
      stop.machine,
      view.down.filter((other) => other !== stop),
    ),
  });

export function openDown(screen) {
  const { view, gantt, mover } = screen;
  const [moments, names] = [new Moments(gantt.plan), gantt.plan.machines.map(({ name }) => name)];
  const machine = select(names, mover.stay?.band.name ?? names[0]);
  const [from, until] = [
    moments.input(moments.present),
    moments.input(moments.hasClock ? moments.present + 7200 : NaN),
  ];
  const fields = { now: field("From", from), until: field("Until", until, "A guess will do. You can change it.") };
  let [kind, begin] = ["now", moments.present];
  // The length stays while the beginning is changed.
  from.addEventListener("change", () => {
    const [moved, end] = [moments.read(from.value), moments.read(until.value)];
    if (Number.isNaN(moved)) return;
    if (end > begin) until.value = moments.inputValue(end + moved - begin);
    begin = moved;
  });
  const submit = async (isWanted) => {
    const [first, last] = [from, until].map(({ value }) => moments.read(value));
    if (last <= first) throw new Refusal({ kind: "input", text: "It must end after it begins", path: ["until"] });
    const stop = { machine: machine.value, from: moments.written(first), until: moments.written(last) };
    const isApart = (other) => moments.read(other.until) <= first || moments.read(other.from) >= last;
    const now = kind === "now" && first > moments.planned ? stop.from : undefined;
    const down = downTexts(stop.machine, [...view.down.filter(isApart), stop]);
    const proposal = await loaded(
      plannedProposal(`${stop.machine} is down until ${moments.text(last)}`, { down, now }),
    );
    if (isWanted()) screen.propose(proposal);
  };
  openDialog({
    title: "A machine is down",
    body: [
      field("Machine", machine),
      choices(KINDS, kind, (chosen) => (kind = chosen)),
      h(".pair", fields.now, fields.until),
    ],
    fields,
    submitLabel: "See what it costs",
    submit,
  });
}
