// The choices for a search, for those who want more than the one button.

import { h } from "../kit/dom.js";
import { openDialog } from "../kit/dialog.js";
import { checkbox, field, segments } from "../kit/fields.js";
import { Moments } from "./moments.js";

const LENGTHS = [
  [3, "3 s"],
  [10, "10 s"],
  [30, "30 s"],
  [120, "2 min"],
];

export function openOptions(screen) {
  const moments = screen.view && new Moments(screen.gantt.plan);
  const [freeze, steady] = [
    h("input", { placeholder: moments?.hasClock ? "2 h" : "" }),
    h("input", { type: "number", min: 0, step: "any", placeholder: 1 }),
  ];
  const now = moments?.input(moments.present);
  let [seconds, fresh] = [screen.seconds, false];
  const fields = moments && {
    now: field("It is now", now, "Until then, the plan is taken to have been followed."),
    freeze: field("Leave alone the next", freeze, "That work keeps its machine and turn."),
    steady: field("Move orders only to gain, in %", steady, "With 0, any gain will do."),
  };
  const submit = async () => {
    const mark = moments?.read(now.value);
    const change = {
      now: mark === moments?.planned ? undefined : moments.written(mark),
      freeze: freeze.value || undefined,
      steady: steady.value ? Number(steady.value) : undefined,
    };
    screen.seconds = seconds;
    await screen.startSearch(fresh ? { fresh } : change);
  };
  const forget = (isOn) => [now, freeze, steady].forEach((input) => (input.disabled = fresh = isOn));
  openDialog({
    title: "How to plan",
    body: [
      field(
        "Search for up to",
        segments(LENGTHS, seconds, (chosen) => (seconds = chosen)),
        "You can stop at any time, and keep the best so far.",
      ),
      moments && [
        fields.now,
        h(".pair", fields.freeze, fields.steady),
        checkbox("Start afresh, without the last plan and its progress and pins", fresh, forget),
      ],
    ],
    fields: fields || {},
    submitLabel: "Plan",
    submit,
  });
}
