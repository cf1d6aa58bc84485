// The plan's screen. It shows the saved plan, the best of a running search, or a proposal's.

import { Gantt } from "/chart.js";
import { fill, h, refill } from "../kit/dom.js";
import { acceptDrops } from "../kit/fields.js";
import { action, emptyState, notice, refusalText, toast, toastRefusal, waiting } from "../kit/notices.js";
import { Refusal, folder, followJob, get } from "../kit/server.js";
import { fitDatesTo, shortDates } from "../kit/words.js";
import { goBackTo, unsaved } from "../shell.js";
import { figureList, headButtons, planButtons } from "./head.js";
import { Moments } from "./moments.js";
import { HINTS, Mover } from "./mover.js";
import { orderPanel } from "./order.js";
import { overviewPanel } from "./overview.js";
import { moveProposal } from "./pins.js";
import { openProgress } from "./progress.js";
import { SECONDS_OF_A_TRIAL, proposalPanel } from "./proposal.js";

const USUAL_SECONDS = 10;
// The chart itself shows these, and a large tooltip would hide it.
const PLAIN_TO_SEE = new Set([
  "Position",
  "Machine",
  "Departure",
  "Blocked",
  "Station",
  "Then in the buffer",
  "Changeover before",
  "Working",
]);

const briefDetails = (details) =>
  details.filter(([label]) => !PLAIN_TO_SEE.has(label)).map(([label, text]) => [label, shortDates(text)]);

export class PlanScreen {
  figures = h("dl.figures");
  buttons = h(".row.buttons");
  alerts = h(".alerts");
  meter = h("progress", { "aria-label": "The search's time", hidden: true });
  clock = h("span.clock");
  chart = h(".chart");
  side = h("aside.card.side");
  board = h(
    ".plan",
    h("header", this.figures, this.buttons),
    this.alerts,
    h(".card.paper", this.meter, this.chart),
    this.side,
  );
  blank = h(".blank");
  root = acceptDrops(h("section.screen", this.board, this.blank), ([file]) => this.mayMove && openProgress(this, file));

  /** The views of the current version, of the search, and the one in the chart. */
  saved = null;
  live = null;
  view = null;
  proposal = null;
  failure = null;
  isSearching = false;
  seconds = USUAL_SECONDS;

  constructor() {
    this.root.addEventListener("keydown", ({ key }) => key === "Escape" && this.proposal && this.discard());
  }

  get mayMove() {
    return (
      Boolean(this.view) &&
      !this.isSearching &&
      !this.live &&
      (!this.proposal || Boolean(this.proposal.isAboutPins && this.proposal.preview))
    );
  }

  async update({ current, job, revision }) {
    if (revision !== this.revision) this.failure = this.proposal = null;
    if (revision !== this.revision && !this.saved) this.wanted = undefined;
    this.revision = revision;
    // A search may also have been started in another tab, or before a reload.
    if (job?.kind === "plan" && job.status !== "done" && job.id !== this.watched && !this.isSearching)
      this.watchSearch();
    if (current !== this.wanted) {
      this.wanted = current;
      // What is in the chart stays until the version has come.
      this.live = this.view;
      this.draw();
      const view = current && (await this.load(current));
      if (current !== this.wanted) return;
      this.saved = view;
      if (!this.isSearching) this.live = null;
    }
    this.draw();
  }

  async load(version) {
    try {
      return await get(`versions/${version}`);
    } catch (refusal) {
      this.failure = refusal;
      return null;
    }
  }

  async startSearch(change = {}) {
    try {
      await folder.write("plan", { seconds: this.seconds, ...change });
    } catch (refusal) {
      // A dialog shows its own.
      if (refusal.kind !== "input" || document.querySelector("dialog[open]")) throw refusal;
      this.failure = refusal;
      return this.draw();
    }
    if (!this.isSearching) this.watchSearch();
  }

  async watchSearch() {
    Object.assign(this, { isSearching: true, failure: null, proposal: null });
    this.clock.textContent = "Searching";
    this.meter.value = 0;
    this.draw();
    const job = await followJob(({ view, elapsed, seconds }) => {
      this.meter.value = elapsed / seconds;
      this.clock.textContent = `Searching: ${Math.floor(elapsed)} of ${seconds} s`;
      if (!view) return;
      this.live = view;
      this.draw();
    }).catch((refusal) => ({ error: { kind: refusal.kind, text: refusal.message } }));
    await folder.refresh(true);
    Object.assign(this, { isSearching: false, watched: job.id });
    if (this.saved?.number === folder.state.current || !job.version) this.live = null;
    if (job.error) this.failure = new Refusal(job.error);
    this.revision = folder.state.revision;
    this.draw();
  }

  move(stay, band, start) {
    const { plan } = this.gantt;
    this.propose(moveProposal(this.view, plan, stay, band, start === null ? null : new Moments(plan).ofTime(start)));
  }

  /** A pin that breaks a rule gives way to the next looser one, if there is one. */
  async propose(proposal) {
    this.proposal = proposal;
    await this.choose(0);
    const breaks = () =>
      proposal.fault || proposal.preview.view.chart.breaches.length > this.saved.chart.breaches.length;
    if (
      proposal === this.proposal &&
      proposal.isAboutPins &&
      proposal.chosen === 0 &&
      proposal.choices.length > 1 &&
      breaks()
    ) {
      proposal.choices[0].note = "This breaks a rule.";
      await this.choose(1);
    }
    if (proposal !== this.proposal) return;
    const order = this.view.orders.find(({ name }) => name === proposal.order);
    if (order) this.gantt.goTo(order.position);
    this.side.querySelector("footer .primary").focus({ preventScroll: true });
  }

  async choose(chosen) {
    const { proposal } = this;
    const choice = proposal.choices[chosen];
    Object.assign(proposal, { chosen, preview: null, fault: null });
    this.draw();
    const outcome = await Promise.resolve((choice.loading ??= choice.load())).then(
      (preview) => ({ preview }),
      (refusal) => ({ fault: refusalText(refusal) }),
    );
    if (outcome.fault) Object.assign(choice, { loading: null, isRearranged: false });
    if (proposal.chosen === chosen) Object.assign(proposal, outcome);
    if (proposal === this.proposal) this.draw();
    else if (outcome.fault && !this.proposal) toast(outcome.fault, { isError: true });
  }

  /** A move at first only makes room. This lets the other orders find better places. */
  rearrange() {
    const choice = this.proposal.choices[this.proposal.chosen];
    Object.assign(choice, { loading: choice.load(SECONDS_OF_A_TRIAL), isRearranged: true });
    return this.choose(this.proposal.chosen);
  }

  discard() {
    this.proposal = null;
    this.draw();
    this.gantt.part("chart").focus({ preventScroll: true });
  }

  async keep() {
    const [{ preview }, before] = [this.proposal, this.saved.number];
    const { current } = await folder.write("keep", { preview: preview.preview });
    toast(`Saved as version ${current}.`, {
      action: h("button.plain", { onclick: () => goBackTo(before).catch(toastRefusal) }, "Undo"),
    });
    this.gantt.part("chart").focus({ preventScroll: true });
  }

  openTab(key) {
    this.tab = key;
    this.drawSide();
  }

  draw() {
    if (this.root.hidden) return;
    // While the next preview is made, the last one stays in the chart.
    const awaited = this.proposal && !this.proposal.fault && this.view;
    const view = this.proposal?.preview?.view || awaited || this.live || this.saved;
    [this.board.hidden, this.blank.hidden] = [!view, Boolean(view)];
    const old = this.view;
    this.view = view;
    if (!view) return fill(this.blank, this.blankPage());
    this.board.classList.toggle("is-trial", Boolean(this.proposal));
    this.meter.hidden = !this.isSearching;
    fitDatesTo(view.chart);
    fill(this.figures, figureList(view, this.saved));
    refill(this.alerts, this.alertList());
    // A button that is made anew between its press and its release loses the click.
    const mode = `${this.isSearching} ${Boolean(this.proposal || this.live)}`;
    if (mode !== this.mode) fill(this.buttons, headButtons(this));
    this.mode = mode;
    if (!old) this.openChart();
    else if (view !== old) this.drawChart();
    this.mover.tell();
    this.drawSide();
  }

  drawChart() {
    this.mover.cancel();
    this.gantt.show(this.view.chart);
  }

  openChart() {
    this.listening?.abort();
    this.listening = new AbortController();
    this.gantt = new Gantt(this.chart, this.view.chart, this.listening.signal, {
      fills: true,
      hint: HINTS.none,
      reworded: briefDetails,
    });
    // Tests and benchmarks find a bar's place by it.
    this.chart.gantt = this.gantt;
    this.mover = new Mover(this.gantt, this);
    this.gantt.on(this.chart, "follow", () => {
      this.mover.tell();
      if (!this.proposal) this.drawSide();
    });
  }

  drawSide() {
    const { followed } = this.gantt.view;
    const subject = this.proposal ?? this.view.jobNames[followed] ?? this.tab;
    const [isSame, hadFocus] = [subject === this.subject, this.side.contains(document.activeElement)];
    // The next plan of a search must not take a button away while it is pressed.
    if (isSame && this.isSearching && this.side.matches(":active")) return;
    const scrolled = isSame ? this.side.querySelector(".scrolls")?.scrollTop : 0;
    this.subject = subject;
    if (this.proposal) fill(this.side, proposalPanel(this));
    else fill(this.side, followed === null ? overviewPanel(this) : orderPanel(this, followed));
    this.side.querySelector(".scrolls").scrollTop = scrolled ?? 0;
    if (hadFocus && !isSame) this.side.querySelector('[aria-pressed="true"], header button')?.focus();
  }

  mendLinks() {
    return [
      h("a.button", { href: "#orders" }, "Look at the orders"),
      h("a.button", { href: "#line" }, "Look at the line"),
    ];
  }

  unsavedNotice() {
    return notice(
      "warning",
      "Your changes to the line are not saved, so no plan has them yet.",
      h("a.button", { href: "#line" }, "Go to the line"),
    );
  }

  alertList() {
    const { changed } = folder.state;
    if (this.failure)
      return notice("error", [h("b", "No new plan could be made. "), refusalText(this.failure)], this.mendLinks());
    if (unsaved.hasLine) return this.unsavedNotice();
    if (!changed.length || this.isSearching) return null;
    const text = [
      h("b", `${changed.join(" and ")} ${changed.length > 1 ? "have" : "has"} changed`),
      " since this plan was made.",
    ];
    return notice("warning", text, !this.proposal && action("", () => this.startSearch(), "Plan with the changes"));
  }

  blankPage() {
    if (this.isSearching) return waiting("Making the first plan");
    if (this.failure && folder.state.current) {
      const afresh = action(".primary", () => this.startSearch({ fresh: true }), "Plan afresh");
      const others = h("a.button", { href: "#versions" }, "Use another version");
      return emptyState("warning", "This version can't be opened", refusalText(this.failure), others, afresh);
    }
    if (this.failure)
      return emptyState(
        "warning",
        "No plan could be made",
        refusalText(this.failure),
        this.mendLinks(),
        planButtons(this, "Try again"),
      );
    if (folder.state.current) return waiting("Opening the plan");
    const text =
      "bfsp looks for the best turn of your orders on every machine. You can watch the plan improve, and stop at any time.";
    return emptyState(
      "chart",
      "Ready to plan",
      text,
      unsaved.hasLine ? this.unsavedNotice() : planButtons(this, "Make the plan"),
    );
  }
}
