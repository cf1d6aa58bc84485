// A machine's changeovers: none, one time, a table by family, or a file.

import { h } from "../kit/dom.js";
import { fileButton, redrawn, segments, select } from "../kit/fields.js";
import { folder } from "../kit/server.js";
import { isMapping, typed } from "./form.js";

const WORDS_FOR_ANY = ["any", "*"];
// With more families, the table has only those that it names, and others are added one by one.
const MOST_SHOWN_AT_ONCE = 12;

export function kindOf(value) {
  if (value === undefined || value === null) return "none";
  if (isMapping(value)) return "table";
  return /\.[a-z]{3,4}$/i.test(value) ? "file" : "one";
}

function namedIn(table) {
  const keys = Object.entries(table).flatMap(([from, row]) => [from, ...(isMapping(row) ? Object.keys(row) : [])]);
  return keys.filter((key) => ![...WORDS_FOR_ANY, "default"].includes(key));
}

function matrix(form, path) {
  const { families } = form.sheet;
  const names = new Set([...(families.length <= MOST_SHOWN_AT_ONCE ? families : []), ...namedIn(form.at(path) ?? {})]);
  const wordIn = (part, words) => words.find((word) => form.at([...part, word]) !== undefined) ?? "any";

  // Null stands for any other family.
  function cell(from, to) {
    if (from === null && to === null)
      return h("td", form.input([...path, "default"], { "aria-label": "Any other pair" }));
    const row = [...path, from ?? wordIn(path, WORDS_FOR_ANY)];
    const own = [...row, to ?? wordIn(row, [...WORDS_FOR_ANY, "default"])];
    const wholeRow = () => (isMapping(form.at(row)) ? undefined : form.at(row));
    const value = form.at(own) ?? (to === null ? wholeRow() : undefined);
    if (from === to && value === undefined) return h("td.same");
    const oninput = ({ target }) => {
      if (wholeRow() !== undefined) form.set(row, { any: wholeRow() });
      form.set(own, typed(target.value));
    };
    return h(
      "td",
      h("input", { value: value ?? "", "aria-label": `From ${from ?? "any other"} to ${to ?? "any other"}`, oninput }),
    );
  }

  return redrawn(".rows", (editing) => {
    const [all, rest] = [[...names, null], families.filter((name) => !names.has(name))];
    const title = (name, scope) => h("th", { scope, title: name }, h("bdi", name ?? "any other"));
    const head = h(
      "tr",
      h("td.quiet", "from ↓ to →"),
      all.map((name) => title(name, "col")),
    );
    const rows = all.map((from) =>
      h(
        "tr",
        title(from, "row"),
        all.map((to) => cell(from, to)),
      ),
    );
    return [
      h(".matrix", h("table", h("thead", head), h("tbody", rows))),
      h(
        "p.quiet.small",
        `Times${form.unit && ` in ${form.unit}`}. Type never for a pair that is forbidden. An empty cell takes the time for any other.`,
      ),
      rest.length > 0 &&
        select(
          [["", "Add a family…"], ...rest],
          "",
          editing((name) => names.add(name)),
          { "aria-label": "Add a family" },
        ),
    ];
  });
}

/** The name of a table in the folder, with a button that brings one there. */
export function tableFile(form, path, label) {
  const input = form.input(path, { "aria-label": label, class: "grows" }, (text) => text.trim() || undefined);
  const take = async ([file]) => {
    await folder.upload(file, "table");
    form.set(path, (input.value = file.name));
  };
  return h(".row", input, fileButton("", take, "Choose a file"));
}

export function changeoverField(form, owner, noneLabel = "None") {
  const path = [...owner, "changeovers"];
  let kind = kindOf(form.at(path));
  // A look at another kind loses nothing.
  const values = { [kind]: form.at(path) };
  const editors = {
    none: () => null,
    one: () => form.amount(path, "Time of a changeover"),
    table: () => matrix(form, path),
    file: () => tableFile(form, path, "File of changeovers"),
  };
  const control = redrawn(".rows", (editing) => {
    const change = editing((chosen) => {
      values[kind] = form.at(path);
      if (chosen === "table") values.table ??= { default: values.one ?? 0 };
      kind = chosen;
      form.set(path, values[kind]);
    });
    return [
      segments(
        [
          ["none", noneLabel],
          ["one", "One time"],
          ["table", "By family"],
          ["file", "From a file"],
        ],
        kind,
        change,
      ),
      editors[kind](),
    ];
  });
  return form.field(
    path,
    "Between two families",
    control,
    form.keys.orders?.family || form.sheet.families.length
      ? ""
      : "No column of the orders is marked as the family yet.",
  );
}
