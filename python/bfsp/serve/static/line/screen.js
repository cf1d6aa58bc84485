// The line: its picture, the form of the part that is picked, and saving.

import { fill, h, refill } from "../kit/dom.js";
import { iconButton } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action, emptyState, notice, refusalText, toast, waiting } from "../kit/notices.js";
import { folder, get, post } from "../kit/server.js";
import { sentence } from "../kit/words.js";
import { USES } from "../orders/screen.js";
import { unsaved } from "../shell.js";
import { Form } from "./form.js";
import { calendarForm, generalForm } from "./general.js";
import { addButton } from "./hours.js";
import { linePicture } from "./picture.js";
import { stageForm } from "./stage.js";

const CHECK_AFTER_MS = 350;

function partOf(path) {
  const [key, below] = path ?? [];
  if (key === "machines" && below !== undefined) return Number(below);
  return key === "calendar" || key === "unit" || below === "dates" ? "calendar" : "general";
}

export class LineScreen {
  root = h("section.screen");
  picture = h("nav.picture", { "aria-label": "Parts of the line" });
  sheet = h(".form");
  remarks = h(".remarks");
  foot = h("footer.foot");
  part = 0;
  /** The file as it was read, and the folder's revision in which it was last seen to be so. */
  saved = null;
  revision = null;
  /** Another's file, which was saved while this form had changes. */
  rival = null;

  constructor() {
    window.addEventListener("beforeunload", (event) => this.isChanged && event.preventDefault());
  }

  get isChanged() {
    return Boolean(this.saved) && JSON.stringify(this.form.keys) !== JSON.stringify(this.saved.keys);
  }

  async update({ revision }) {
    if (revision === this.asked) return;
    this.asked = revision;
    if (!this.saved) fill(this.root, waiting("Reading the line"));
    try {
      const [line, orders] = await Promise.all([get("line"), get("orders").catch(() => ({}))]);
      if (revision !== this.asked) return;
      if (!line.keys?.machines)
        return this.showUnreadable(
          line.file ? sentence(line.error.text) : "Its stages come from your sheet, which can't be read yet.",
        );
      const sheet = { families: orders.families ?? [], titles: orders.titles ?? [] };
      if (!this.isChanged) return this.take(line, sheet, revision);
      this.form.sheet = sheet;
      if (JSON.stringify(line.keys) === JSON.stringify(this.saved.keys)) this.revision = revision;
      else this.rival = { line, revision };
      this.drawState();
    } catch (refusal) {
      this.asked = null;
      if (!this.isChanged) this.showUnreadable(refusalText(refusal));
    }
  }

  showUnreadable(text) {
    this.saved = null;
    fill(
      this.root,
      emptyState(
        "warning",
        "The line can't be shown yet",
        text,
        h("a.button", { href: "#orders" }, "Look at the orders"),
      ),
    );
  }

  take(line, sheet, revision) {
    const isFirst = !this.saved;
    Object.assign(this, { saved: line, revision, rival: null, error: line.error, doubts: line.doubts });
    this.form = new Form(structuredClone(line.keys), sheet, () => this.changed());
    if (isFirst) fill(this.root, h(".line", this.picture, h(".card.editor", this.sheet, this.foot)));
    const wanted = isFirst && (line.error ?? line.checks[0]);
    this.open(wanted ? partOf(wanted.path) : this.part);
  }

  changed() {
    clearTimeout(this.timer);
    const timer = setTimeout(async () => {
      const found = await post("line/check", { keys: this.form.keys }).catch((refusal) => ({
        error: { text: refusalText(refusal) },
        doubts: [],
      }));
      if (timer !== this.timer) return;
      Object.assign(this, { error: found.error, doubts: found.doubts });
      this.drawState();
    }, CHECK_AFTER_MS);
    this.timer = timer;
    this.drawState();
  }

  open(wanted) {
    const { form } = this;
    const part = typeof wanted === "number" ? Math.min(wanted, form.keys.machines.length - 1) : wanted;
    const scrolled = part === this.part ? this.sheet.scrollTop : 0;
    this.part = part;
    const forms = { general: () => generalForm(form, this.saved.text), calendar: () => calendarForm(form) };
    fill(this.sheet, this.remarks, forms[part]?.() ?? [stageForm(form, part), this.stageButtons(part)]);
    this.sheet.scrollTop = scrolled;
    this.drawState();
  }

  setStages(stages, shown) {
    this.form.set(["machines"], stages);
    this.open(shown);
  }

  addStage() {
    const stages = this.form.keys.machines;
    this.setStages([...stages, { name: `Stage ${stages.length + 1}` }], stages.length);
  }

  /** Goes to the field at fault. */
  showError() {
    this.open(partOf(this.error.path));
    this.sheet.querySelector(".is-wrong :is(input, select, button)")?.focus();
  }

  stageButtons(index) {
    const stages = this.form.keys.machines;
    const move = (to) => () => this.setStages(stages.toSpliced(index, 1).toSpliced(to, 0, stages[index]), to);
    return h(
      ".row.stage-buttons",
      h("span.quiet.grows", `Stage ${index + 1} of ${stages.length}`),
      iconButton("up", "Move this stage earlier", move(index - 1), index === 0),
      iconButton("down", "Move this stage later", move(index + 1), index === stages.length - 1),
      h(
        "button.danger",
        { disabled: stages.length < 2, onclick: () => this.setStages(stages.toSpliced(index, 1), index) },
        "Remove this stage",
      ),
    );
  }

  /** All that follows from the values, without the fields that are being typed in. */
  drawState() {
    const { form, error, part } = this;
    unsaved.hasLine = this.isChanged;
    const marks = new Map(this.saved.checks.map(({ path }) => [partOf(path), "has-doubt"]));
    if (error) marks.set(partOf(error.path), "has-error");
    const add = addButton("Add a stage", () => this.addStage());
    refill(
      this.picture,
      linePicture(form.keys, part, marks, (own) => this.open(own)),
      add,
    );
    const guesses = this.saved.checks.filter(({ path }) => partOf(path) === part);
    const unmarked = form
      .markGuesses(guesses)
      .map(({ path }) => h("p", `${USES[path.at(-1)] ?? path.at(-1)}: the column '${form.at(path)}'`));
    fill(
      this.remarks,
      guesses.length > 0 &&
        notice("info", [h("b", "bfsp had to guess some of this. Check it before you save."), unmarked]),
      this.doubts.map(({ question }) => notice("warning", sentence(question))),
    );
    const atField = form.showError(error && { path: error.path ?? [], text: error.text });
    refill(this.foot, this.rival ? this.rivalButtons() : this.saveButtons(atField));
  }

  saveButtons(atField) {
    const { error, isChanged } = this;
    const isOnFile = folder.state.line && !isChanged && !this.saved.checks.length;
    const fault =
      error &&
      h(
        "button.plain.fault.grows",
        { onclick: () => this.showError() },
        icon("warning"),
        h("span", atField ? "One field needs mending" : sentence(error.text)),
      );
    return [
      fault ||
        h(
          "span.quiet.grows",
          isOnFile ? `Saved as ${this.saved.file}` : isChanged ? "Not saved yet" : "Look it over, and then save it",
        ),
      isChanged &&
        h("button", { onclick: () => this.take(this.saved, this.form.sheet, this.revision) }, "Discard changes"),
      !isOnFile && action("", () => this.save(), "Save"),
      action(
        ".primary",
        async () => (isOnFile || (await this.save())) && location.assign("#plan"),
        isOnFile ? "Go to the plan" : "Save and go to the plan",
        icon("next"),
      ),
    ];
  }

  rivalButtons() {
    return [
      h("span.fault.grows", icon("warning"), h("span", "The line was changed elsewhere while you were editing it.")),
      h(
        "button",
        { onclick: () => this.take(this.rival.line, this.form.sheet, this.rival.revision) },
        "Take that, and drop mine",
      ),
      action(".danger", () => this.save(this.rival.revision), "Save mine over it"),
    ];
  }

  /** Gives whether it is saved. */
  async save(revision = this.revision) {
    const keys = structuredClone(this.form.keys);
    try {
      await folder.write("line", { keys, revision }, "PUT");
    } catch (refusal) {
      if (refusal.kind !== "input") throw refusal;
      this.error = { text: refusal.message, path: refusal.path };
      this.showError();
      return false;
    }
    Object.assign(this, { saved: { ...this.saved, keys }, rival: null, asked: null });
    await this.update(folder.state);
    toast("The line is saved.");
    return true;
  }
}
