// Pins: what a move can mean, and the form for a move without the chart.

import { h } from "../kit/dom.js";
import { openDialog } from "../kit/dialog.js";
import { field, select } from "../kit/fields.js";
import { Moments } from "./moments.js";
import { previewOf } from "./proposal.js";

const asRows = (pins) =>
  pins.length ? pins.map(({ job, machine, start, before }) => ({ job, machine, start, before })) : "none";

export function pinText({ machine, start, before }, moments) {
  return [`on ${machine}`, start && `at ${moments.text(moments.read(start))}`, before && `before ${before}`]
    .filter(Boolean)
    .join(" ");
}

/** The `mark` is the start that was asked for, or null. */
export function moveProposal(view, plan, { band: from, lane, at }, band, mark) {
  const [moments, position] = [new Moments(plan), lane.jobs[at]];
  const job = view.jobNames[position];
  const others = view.pins.filter((pin) => pin.job !== job || pin.stage !== band.stageIndex);
  const choice = (label, note, pin) => {
    const pins = asRows([...others, { job, machine: band.name, ...pin }]);
    return {
      label,
      note,
      load: (seconds) =>
        previewOf(`${job} on ${band.name}, ${label[0].toLowerCase()}${label.slice(1)}`, { pins, seconds }),
    };
  };
  const middle = (stay) => (moments.ofStay(stay, "start") + moments.ofStay(stay, "finish")) / 2;
  const isRival = (stay) => stay.lane.jobs[stay.at] !== position && !plan.stateOf(stay) && middle(stay) > mark;
  const rival = mark !== null && plan.staysIn(band).find(isRival);
  const next = rival && view.jobNames[rival.lane.jobs[rival.at]];
  const isEarlier = rival && moments.ofStay(rival, "start") < moments.ofStay({ lane, at }, "start");
  const choices = [
    mark !== null && choice(`At ${moments.text(mark)}`, "It starts exactly then.", { start: moments.written(mark) }),
    rival && (isEarlier || band !== from) && choice(`Before ${next}`, "Its time may still shift.", { before: next }),
    (band !== from || mark === null) && choice("At any time", "Only the machine is pinned.", {}),
  ];
  return {
    title: band === from ? `Move ${job} on ${band.name}` : `Move ${job} to ${band.name}`,
    choices: choices.filter(Boolean),
    isAboutPins: true,
  };
}

export const unpinProposal = (view, pins, title) => ({
  title,
  choices: [
    { load: (seconds) => previewOf(title, { pins: asRows(view.pins.filter((pin) => !pins.includes(pin))), seconds }) },
  ],
  isAboutPins: true,
});

export function openMove(screen, stay) {
  const { gantt, mover, view } = screen;
  const [moments, bands] = [new Moments(gantt.plan), mover.bandsFor(stay)];
  const machine = select(
    bands.map(({ name }, at) => [at, name]),
    bands.indexOf(stay.band),
  );
  const start = moments.input(moments.ofStay(stay, "start"), { required: false });
  openDialog({
    title: `Move ${view.jobNames[stay.lane.jobs[stay.at]]}`,
    lead: "It becomes a pin, which later plans keep.",
    body: h(".pair", field("Machine", machine), field("Start", start, "Leave it empty for any time.")),
    submitLabel: "See what it costs",
    submit: () => {
      const mark = start.value ? moments.read(start.value) : null;
      screen.propose(moveProposal(view, gantt.plan, stay, bands[machine.value], mark));
    },
  });
}
