// Saying what has really happened: by correcting the plan's own times, or with a file.

import { fill, h } from "../kit/dom.js";
import { openDialog } from "../kit/dialog.js";
import { acceptDrops, field, fileButton, redrawn, segments, select } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { Refusal, putFile } from "../kit/server.js";
import { counted } from "../kit/words.js";
import { Moments } from "./moments.js";
import { loaded, plannedProposal } from "./proposal.js";

const STATES = [
  ["done", "Done"],
  ["begun", "Under way"],
  ["waits", "Not begun"],
];
// Work may be ahead of the plan, so each machine's next few jobs are listed too.
const AHEAD = 2;
const MOST_ROWS = 400;

/** The operations that may have begun since the last report, as the plan has them at `now`. */
class Report {
  #corrected = new Map();
  faulty = [];

  constructor(view, plan, moments) {
    Object.assign(this, { view, plan, moments });
  }

  setNow(now) {
    const { plan, moments } = this;
    this.now = now;
    this.rows = plan.machines.flatMap((band) => {
      const rows = plan
        .staysIn(band)
        .filter((stay) => plan.stateOf(stay) !== "done")
        .map((stay, turn) => {
          const [started, finished, job] = [
            moments.ofStay(stay, "start"),
            moments.ofStay(stay, "finish"),
            stay.lane.jobs[stay.at],
          ];
          const state = started >= now ? "waits" : finished <= now ? "done" : "begun";
          const key = `${job} ${band.stageIndex}`;
          return (
            this.#corrected.get(key) ?? {
              key,
              band,
              turn,
              job,
              state,
              started,
              finished,
              remaining: "",
              isFact: Boolean(plan.stateOf(stay)),
            }
          );
        });
      return rows.slice(0, rows.findLastIndex(({ state }) => state !== "waits") + 1 + AHEAD);
    });
  }

  correct(row, changes) {
    this.#corrected.set(row.key, Object.assign(row, changes));
  }

  /** What can't have begun before this is done follows it, and so do the job's earlier stages. */
  setState(row, state) {
    const untilNow =
      state === "waits" ? {} : { started: Math.min(row.started, this.now), finished: Math.min(row.finished, this.now) };
    this.correct(row, { state, ...untilNow });
    const isFull = state === "waits" || (state === "begun" && row.band.lanes.length === 1);
    for (const other of this.rows) {
      const stages = other.job === row.job ? other.band.stageIndex - row.band.stageIndex : 0;
      const isBehind = isFull && other.band === row.band && other.turn > row.turn && !this.#corrected.has(other.key);
      if (((stages > 0 && state !== "done") || isBehind) && other.state !== "waits" && !other.isFact)
        this.setState(other, "waits");
      if (stages < 0 && state !== "waits" && other.state !== "done") this.setState(other, "done");
    }
  }

  get begun() {
    return this.rows.filter(({ state }) => state !== "waits");
  }

  /** The library counts the rows that it was sent, which the planner can't see. So they are marked. */
  blame(refusal) {
    const [place, ...numbers] = refusal.message.match(
      /^progress, row (\d+)[^:]*: (?:it contradicts row (\d+): )?/i,
    ) ?? [""];
    this.faulty = numbers.map((number) => this.begun[number - 1]);
    refusal.message = refusal.message.slice(place.length);
  }

  get written() {
    const { moments, view } = this;
    const row = ({ job, band, state, started, finished, remaining }) => ({
      job: view.jobNames[job],
      machine: band.name,
      started: moments.written(started),
      finished: state === "done" ? moments.written(finished) : "",
      remaining: state === "begun" ? remaining : "",
    });
    return this.begun.map(row);
  }
}

function reportTable(report, editing) {
  const { moments, view, rows, plan } = report;
  if (rows.length > MOST_ROWS)
    return h(
      "p.quiet",
      `${counted(rows.length, "operation")} are too many to correct here. Use a file, or an earlier time.`,
    );
  const line = (row, at) => {
    const [name, isFirst] = [view.jobNames[row.job], row.band !== rows[at - 1]?.band];
    const label = (what) => ({ "aria-label": `${name} on ${row.band.name}: ${what}` });
    const moment = (key) =>
      moments.input(row[key], {
        ...label(key),
        oninput: ({ target }) => report.correct(row, { [key]: moments.read(target.value) }),
      });
    const left = () =>
      h(
        "span.amount",
        h("input", {
          ...label("time left"),
          value: row.remaining,
          placeholder: "as planned",
          oninput: ({ target }) => report.correct(row, { remaining: target.value }),
        }),
        h("span.quiet", `${plan.data.unit} left`),
      );
    return h(
      `tr.${row.state}${isFirst ? ".is-first" : ""}${report.faulty.includes(row) ? ".at-fault" : ""}`,
      h("th", { scope: "row" }, isFirst && h("bdi", row.band.name)),
      h("td", h("bdi", name)),
      h(
        "td",
        select(
          STATES.slice(0, row.isFact ? 2 : 3),
          row.state,
          editing((state) => report.setState(row, state)),
          label("state"),
        ),
      ),
      h("td", row.state !== "waits" && moment("started")),
      h("td", row.state === "done" ? moment("finished") : row.state === "begun" && left()),
    );
  };
  return h(
    "table",
    h(
      "thead",
      h(
        "tr",
        ["Machine", "Order", "State", "Started", "Finished"].map((title) => h("th", title)),
      ),
    ),
    h("tbody", rows.map(line)),
  );
}

export function openProgress(screen, dropped = null) {
  const { view, gantt } = screen;
  const moments = new Moments(gantt.plan);
  const report = new Report(view, gantt.plan, moments);
  const [now, source] = [moments.input(moments.present), h(".source")];
  let [kind, file] = [dropped ? "file" : "typed", dropped];

  const takeFile = ([chosen]) => {
    file = chosen;
    draw();
  };
  const sources = {
    typed: () => [
      h("p.quiet", "This is what the plan expects by then. Correct what went otherwise."),
      redrawn(".table.progress", (editing) => reportTable(report, editing)),
    ],
    file: () =>
      acceptDrops(
        h(
          ".drop",
          h(".badge", icon(file ? "sheet" : "upload")),
          h("h2", h("bdi", file?.name ?? "Drop the filled-in workbook here")),
          h(
            "p.quiet",
            "Or any sheet with the columns job, machine, started and finished. What it doesn't list has not begun.",
          ),
          fileButton("", takeFile, file ? "Choose another file" : "Choose a file"),
        ),
        takeFile,
      ),
  };
  function draw() {
    const mark = moments.read(now.value);
    if (!Number.isNaN(mark) || !report.rows) report.setNow(mark);
    fill(source, sources[kind]());
  }
  now.addEventListener("change", draw);
  draw();

  function showRows(refusal) {
    report.blame(refusal);
    fill(source, sources.typed());
    source.querySelector(".at-fault")?.scrollIntoView({ block: "center" });
  }

  const submit = async (isWanted) => {
    const refuse = (text) => Promise.reject(new Refusal({ kind: "input", text }));
    if (kind === "file" && !file) return refuse("Choose a file first");
    if (kind === "typed" && report.rows.length > MOST_ROWS) return refuse("Use a file for so many operations");
    const progress =
      kind === "file" ? { progress_file: (await putFile("progress", file)).id } : { progress: report.written };
    const proposal = plannedProposal(`Progress until ${moments.text(report.now)}`, {
      ...progress,
      now: moments.written(report.now),
    });
    await loaded(proposal).catch((refusal) => {
      if (kind === "typed") showRows(refusal);
      throw refusal;
    });
    if (isWanted()) screen.propose(proposal);
  };
  const fields = { now: field("It is now", now) };
  const kinds = segments(
    [
      ["typed", "Enter it here"],
      ["file", "From a file"],
    ],
    kind,
    (chosen) => {
      kind = chosen;
      draw();
    },
  );
  openDialog({
    title: "What has happened?",
    body: [h(".row.top", fields.now, field("Progress", kinds)), source],
    fields,
    isWide: true,
    submitLabel: "Plan on from there",
    submit,
  });
}
