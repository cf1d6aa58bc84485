// What if: changes to the line, each planned and set beside the present plan.

import { fill, h } from "../kit/dom.js";
import { field, iconButton, redrawn, select } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action, emptyState, notice, refusalText } from "../kit/notices.js";
import { reportParts } from "../kit/report.js";
import { Refusal, folder, followJob, get, post } from "../kit/server.js";
import { shortDates } from "../kit/words.js";
import { DAYS } from "../line/week.js";
import { download } from "../shell.js";

const SECONDS = 10;

/** Each kind's title, its fields, and the text for the library that their values make. */
function kindsFor({ stages, hasClock }) {
  const stage = (options = stages) => field("Stage", select(options, [options[0]].flat()[0]));
  const number = (label, value) => field(label, h("input", { type: "number", min: 1, value, required: true }));
  const time = (label, value) => field(label, h("input", { type: "time", value, required: true }));
  return [
    hasClock && {
      title: "Overtime",
      fields: () => [
        stage([["", "All stages"], ...stages]),
        field("Day", select([...DAYS, "Mon-Fri"], "Sat")),
        time("From", "08:00"),
        time("Until", "14:00"),
      ],
      text: (at, day, from, until) => `overtime${at && ` at ${at}`}: ${day} ${from}-${until}`,
    },
    { title: "One more machine", fields: () => [stage()], text: (at) => `machine at ${at}` },
    {
      title: "A faster stage",
      fields: () => [stage(), number("Faster by, in %", 10)],
      text: (at, percent) => `${at} ${percent}% faster`,
    },
    stages.length > 1 && {
      title: "More buffer places",
      fields: () => [stage(stages.slice(0, -1)), number("Places after it", 1)],
      text: (at, places) => `${places} buffer place${places === "1" ? "" : "s"} after ${at}`,
    },
  ].filter(Boolean);
}

function builder(line, changes, run) {
  const kinds = kindsFor(line);
  let kind = kinds[0];
  let fields = kind.fields();
  return redrawn("aside.card.side", (editing) => {
    const choose = editing((at) => {
      kind = kinds[at];
      fields = kind.fields();
    });
    const onsubmit = editing((event) => {
      event.preventDefault();
      changes.add(kind.text(...fields.map((own) => own.querySelector("input, select").value)));
    });
    const item = (text) =>
      h(
        "li",
        h("div", h("bdi", text)),
        iconButton(
          "close",
          `Remove ${text}`,
          editing(() => changes.delete(text)),
        ),
      );
    const [list, together] = [[...changes], changes.size > 1 ? [[...changes].join(" + ")] : []];
    return [
      h("header", h("h2", "Your own changes"), h("p.quiet", "Each is tried alone, and then all together.")),
      h(
        "form.scrolls.padded",
        { onsubmit },
        field(
          "Change",
          select(
            kinds.map(({ title }, at) => [at, title]),
            kinds.indexOf(kind),
            choose,
          ),
        ),
        h(".pair", fields),
        h("button", { type: "submit" }, icon("plus"), "Add to the list"),
        h("ul.settled", list.map(item)),
      ),
      h(
        "footer.row",
        Object.assign(
          action(".primary.grows", () => run([...list, ...together]), icon("play"), "Try these"),
          { disabled: !list.length },
        ),
      ),
    ];
  });
}

export function whatIfScreen() {
  const [answer, side, changes] = [h(".card.answer"), h(".holder"), new Set()];
  const root = h("section.screen", h(".beside", side, answer));
  let [isRunning, shown] = [false, null];
  const usual = (classes) => action(classes, () => run(), icon("play"), "Try the usual changes");

  async function watch() {
    isRunning = true;
    const meter = h("progress", { "aria-label": "The search's time", value: 0 });
    fill(
      answer,
      emptyState(
        "clock",
        "Planning each change",
        meter,
        action("", () => post("stop"), icon("stop"), "Stop"),
      ),
    );
    const job = await followJob(({ elapsed, seconds }) => (meter.value = elapsed / seconds)).catch(
      ({ kind, message }) => ({ error: { kind, text: message } }),
    );
    await folder.refresh(true);
    isRunning = false;
    if (job.error) return fill(answer, h(".padded", notice("error", refusalText(new Refusal(job.error)), usual(""))));
    const { title, parts } = job.answer.report;
    fill(
      answer,
      h(
        "header.heading",
        h("div", h("h1", shortDates(title))),
        usual(""),
        download("", "whatif.xlsx", icon("download"), "As a workbook"),
      ),
      reportParts(parts),
    );
  }

  async function run(listed) {
    await folder.write("whatif", { seconds: SECONDS, changes: listed });
    if (!isRunning) watch();
  }

  async function update({ current, job }) {
    if (job?.kind === "whatif" && job.status === "running" && !isRunning) watch();
    if (current === shown) return;
    shown = current;
    const text =
      "Would overtime, another machine or more room help? Each change is planned in full. Your plan stays as it is.";
    if (!isRunning) fill(answer, emptyState("question", "What would help most?", text, usual(".primary")));
    try {
      const { chart } = await get(`versions/${current}`);
      const stages = [...new Set(chart.bands.filter(({ kind }) => kind === "machine").map(({ stage }) => stage))];
      fill(side, builder({ stages, hasClock: Boolean(chart.folds) }, changes, run));
    } catch (refusal) {
      fill(side, notice("error", refusalText(refusal)));
    }
  }

  return { root, update };
}
