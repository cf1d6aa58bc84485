// Moments as forms and the server have them. A *mark* is seconds on the local clock or, without a
// calendar, a number in the plan's unit.

import { h } from "../kit/dom.js";
import { shortDates } from "../kit/words.js";

const iso = (seconds) => new Date(seconds * 1000).toISOString().slice(0, seconds % 60 ? 19 : 16);

export class Moments {
  /** `plan` is the chart's. */
  constructor(plan) {
    Object.assign(this, { plan, axis: plan.axis, hasClock: Boolean(plan.axis.folds) });
  }

  ofTime(time) {
    return this.hasClock ? this.axis.momentOf(time) : Math.round(time) / this.axis.scale;
  }

  /** The `name` is "start" or "finish". */
  ofStay({ lane, at }, name) {
    return lane[`${name}At`]?.[at] ?? this.ofTime(lane[name][at]);
  }

  /** For the server. */
  written(mark) {
    return this.hasClock ? iso(mark).replace("T", " ") : String(mark);
  }

  read(text) {
    if (text === "") return NaN;
    return this.hasClock ? Date.parse(`${text.slice(0, 19).replace(" ", "T")}Z`) / 1000 : Number(text);
  }

  /** For people. */
  text(mark) {
    if (!this.hasClock) return this.axis.timeText(mark * this.axis.scale);
    return shortDates(`${new Date(mark * 1000).toUTCString().slice(0, 3)} ${this.written(mark)}`);
  }

  inputValue(mark) {
    return this.written(mark).replace(" ", "T");
  }

  /** `read(input.value)` is its mark. */
  input(mark, attributes = {}) {
    const kind = this.hasClock
      ? { type: "datetime-local", step: mark % 60 ? 1 : 60, max: "9999-12-31T23:59" }
      : { type: "number", min: 0, step: "any" };
    return h("input", {
      ...kind,
      value: Number.isFinite(mark) ? this.inputValue(mark) : "",
      required: true,
      ...attributes,
    });
  }

  /** The moment from which the plan may still change. */
  get planned() {
    return this.ofTime(this.plan.data.now ?? 0);
  }

  /** This computer's clock, unless the plan is for quite another time. */
  get present() {
    if (!this.hasClock) return this.planned;
    const clock = Math.floor(Date.now() / 60_000 - new Date().getTimezoneOffset()) * 60;
    const isNear = this.planned < clock && clock < this.ofTime(this.plan.data.end) + 7 * 86_400;
    return isNear ? clock : this.planned;
  }
}
