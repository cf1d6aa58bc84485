// The line file while it is edited. A *path* is the keys that lead to a value in it.

import { h } from "../kit/dom.js";
import { field, select, showFault } from "../kit/fields.js";
import { sentence } from "../kit/words.js";

export const isMapping = (value) => value?.constructor !== Array && typeof value === "object" && value !== null;
export const listOf = (value) => [value ?? []].flat();

/** A number, or else the text, as in "1.5 h". An empty one is no value. */
export function typed(text) {
  const trimmed = text.trim();
  return /^-?\d+(\.\d+)?$/.test(trimmed) ? Number(trimmed) : trimmed || undefined;
}

const startsWith = (path, front) => front.every((key, at) => String(path[at]) === String(key));

export class Form {
  #fields = [];

  /** `sheet` has the orders' `families` and `titles`. */
  constructor(keys, sheet, onChange) {
    Object.assign(this, { keys, sheet, onChange });
  }

  get unit() {
    return this.keys.unit ?? "";
  }

  at(path) {
    return (
      path.reduce(
        (part, key) => (typeof part === "object" && part && Object.hasOwn(part, key) ? part[key] : undefined),
        this.keys,
      ) ?? undefined
    );
  }

  /** Without a value it removes the key, and any mapping that this leaves empty. */
  set(path, value) {
    const [above, key] = [path.slice(0, -1), path.at(-1)];
    if (value === undefined) {
      const parent = this.at(above);
      if (isMapping(parent)) delete parent[key];
      if (isMapping(parent) && !Object.keys(parent).length && typeof above.at(-1) === "string") return this.set(above);
    } else {
      if (typeof this.at(above) !== "object") this.set(above, {});
      // A family may have any name, even one that objects inherit.
      Object.defineProperty(this.at(above), key, { value, enumerable: true, writable: true, configurable: true });
    }
    this.onChange();
  }

  /** A field that shows the errors at its path, and those below it that no other field shows. */
  field(path, label, control, hint) {
    const made = field(label, control, hint);
    this.#fields.push({ path, made });
    return made;
  }

  input(path, attributes = {}, read = typed) {
    return h("input", {
      value: this.at(path) ?? "",
      oninput: ({ target }) => this.set(path, read(target.value)),
      ...attributes,
    });
  }

  text(path, label, hint, placeholder) {
    return this.field(
      path,
      label,
      this.input(path, { placeholder }, (text) => text.trim() || undefined),
      hint,
    );
  }

  amount(path, label, placeholder = "") {
    return h("span.amount", this.input(path, { "aria-label": label, placeholder }), h("span.quiet", this.unit));
  }

  /** The first option, with the value "", stands for no key. A value that is not on offer stays. */
  choice(path, label, options, hint) {
    const value = String(this.at(path) ?? "");
    const all = options.some((option) => [option].flat()[0] === value) ? options : [...options, value];
    return this.field(
      path,
      label,
      select(all, value, (chosen) => this.set(path, chosen || undefined)),
      hint,
    );
  }

  /** Gives the guesses that no field on the screen has. */
  markGuesses(guesses) {
    const isAt = (guess, { path }) => path.length === guess.path.length && startsWith(guess.path, path);
    for (const own of this.#fields)
      own.made.classList.toggle(
        "is-guessed",
        guesses.some((guess) => isAt(guess, own)),
      );
    return guesses.filter((guess) => !this.#fields.some((own) => isAt(guess, own)));
  }

  /** Gives the field that shows the error, if one of those on the screen does. */
  showError(error) {
    this.#fields = this.#fields.filter(({ made }) => made.isConnected);
    const fitting = error ? this.#fields.filter(({ path }) => startsWith(error.path, path)) : [];
    const nearest = fitting.sort((a, b) => b.path.length - a.path.length)[0]?.made;
    // The field's label says what the file's key would.
    const key = error?.path.find((own) => error.text.startsWith(`${own}: `));
    const text = nearest && sentence(key === undefined ? error.text : error.text.slice(`${key}: `.length));
    for (const { made } of this.#fields) showFault(made, made === nearest ? text : "");
    for (let fold = nearest?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    return nearest;
  }
}

export const group = (title, text, ...fields) =>
  h("section.group", h("header", h("h3", title), text && h("p.quiet", text)), h(".fields", fields));

export const fold = (title, isOpen, ...fields) =>
  h("details.fold", { open: isOpen }, h("summary", title), h(".fields", fields));
