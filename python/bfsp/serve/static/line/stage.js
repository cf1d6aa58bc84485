// The form of a stage, and of the machines or lines that are listed one by one.

import { h } from "../kit/dom.js";
import { checkbox, choices, iconButton, redrawn, segments, select } from "../kit/fields.js";
import { changeoverField } from "./changeovers.js";
import { fold, group, isMapping, listOf, typed } from "./form.js";
import { HOURS_KEYS, addButton, ownHoursFields } from "./hours.js";

const WORK = [
  ["resumable", "It pauses", "and goes on later"],
  ["uninterrupted", "It must be done", "before a break"],
  ["unattended", "It runs on", "with nobody there"],
];

const hasOwnHours = (form, owner) => HOURS_KEYS.some((key) => form.at([...owner, key]) !== undefined);
const count = (form, path, label) => form.input(path, { type: "number", min: 1, "aria-label": label, class: "short" });
const setUpField = (form, owner) =>
  form.choice([...owner, "set_up_for"], "At first it is set up for", [["", "Any family"], ...form.sheet.families]);

function onlyField(form, owner) {
  const path = [...owner, "only"];
  const chosen = new Set(listOf(form.at(path)).map(String));
  const toggle = (family) => (isOn) => {
    chosen[isOn ? "add" : "delete"](family);
    form.set(path, chosen.size ? [...chosen] : undefined);
  };
  const boxes = [...new Set([...form.sheet.families, ...chosen])].map((family) =>
    checkbox(family, chosen.has(family), toggle(family)),
  );
  return (
    boxes.length > 0 &&
    form.field(path, "It takes only", h(".row.wraps.families", boxes), "With none ticked, it takes every family.")
  );
}

const speedField = (form, owner) =>
  form.field(
    [...owner, "speed"],
    "Speed",
    form.input([...owner, "speed"], { placeholder: "1", class: "short" }),
    "2 takes half the time.",
  );

function listedCard(form, owner, isMachine, remove) {
  const has = (key) => form.at([...owner, key]) !== undefined;
  const columns = [["", "The stage's"], ...form.sheet.titles];
  const ownRules = isMachine && [
    changeoverField(form, owner, "The stage's"),
    h(
      ".pair",
      setUpField(form, owner),
      form.choice([...owner, "work"], "Work when it closes", [
        ["", "As the stage's"],
        ...WORK.map(([key, title]) => [key, title]),
      ]),
    ),
  ];
  return h(
    ".listed",
    h(
      ".pair",
      form.text([...owner, "name"], "Name"),
      isMachine && form.choice([...owner, "column"], "Column of its times", columns),
      speedField(form, owner),
    ),
    onlyField(form, owner),
    isMachine && fold("Its own changeovers and work", ["changeovers", "set_up_for", "work"].some(has), ownRules),
    fold("Its own hours", hasOwnHours(form, owner), ownHoursFields(form, owner)),
    h(".corner", iconButton("close", `Remove this ${isMachine ? "machine" : "line"}`, remove, !remove)),
  );
}

/** One, a number that are alike, or a list: a stage's machines, or the plant's lines. */
export function copiesField(form, path, label, stem) {
  const kindOf = (value) => (Array.isArray(value) ? "listed" : value === undefined ? "one" : "alike");
  let kind = kindOf(form.at(path));
  const values = { [kind]: form.at(path) };
  const named = (at) => ({ name: `${stem()} ${at + 1}` });
  const control = redrawn(".rows", (editing) => {
    const change = editing((chosen) => {
      values[kind] = form.at(path);
      if (chosen === "alike") values.alike ??= values.listed?.length ?? 2;
      if (chosen === "listed")
        values.listed ??= Array.from({ length: Math.min(Number(values.alike) || 2, 20) }, (_, at) => named(at));
      kind = chosen;
      form.set(path, values[kind]);
    });
    const list = kind === "listed" ? form.at(path) : [];
    const card = (_, at) =>
      listedCard(
        form,
        [...path, at],
        path.length > 1,
        list.length > 1 ? editing(() => form.set(path, list.toSpliced(at, 1))) : null,
      );
    return [
      h(
        ".row",
        segments(
          [
            ["one", "One"],
            ["alike", "Several alike"],
            ["listed", "Each its own"],
          ],
          kind,
          change,
        ),
        kind === "alike" && count(form, path, "How many"),
      ),
      list.map(card),
      kind === "listed" &&
        addButton(
          "Add another",
          editing(() => form.set(path, [...list, named(list.length)])),
        ),
    ];
  });
  return form.field(path, label, control);
}

function bufferField(form, owner) {
  const path = [...owner, "buffer_after"];
  let kind = form.at(path) === "unlimited" ? "unlimited" : form.at(path) ? "some" : "none";
  const control = redrawn(".row", (editing) => {
    const change = editing((chosen) => {
      kind = chosen;
      form.set(path, { some: 1, unlimited: "unlimited" }[kind]);
    });
    return [
      segments(
        [
          ["none", "No room"],
          ["some", "Some places"],
          ["unlimited", "Room for all"],
        ],
        kind,
        change,
      ),
      kind === "some" && count(form, path, "Places"),
    ];
  });
  return form.field(path, "Buffer", control, "With no place free, a finished job blocks its machine.");
}

function waitField(form, path, label) {
  const control = redrawn(".rows", (editing) => {
    const given = form.at(path);
    const named = isMapping(given) ? Object.keys(given).filter((key) => key !== "default") : [];
    const setUsual = ({ target }) =>
      form.set(isMapping(form.at(path)) ? [...path, "default"] : path, typed(target.value));
    const usual = h("input", {
      value: (isMapping(given) ? given.default : given) ?? "",
      placeholder: "any",
      "aria-label": label,
      oninput: setUsual,
    });
    const add = editing((family) => {
      const value = form.at(path);
      if (value !== undefined && !isMapping(value)) form.set(path, { default: value });
      form.set([...path, family], typed(usual.value) ?? 0);
    });
    const rest = form.sheet.families.filter((family) => !named.includes(family));
    const own = (family) =>
      h(
        ".row",
        form.amount([...path, family], `${label}, for ${family}`),
        h("bdi", `for ${family}`),
        iconButton(
          "close",
          "Remove",
          editing(() => form.set([...path, family])),
        ),
      );
    return [
      h(
        ".row",
        h("span.amount", usual, h("span.quiet", form.unit)),
        rest.length > 0 &&
          select([["", "By family"], ...rest], "", add, { "aria-label": "Another time for a family", class: "plain" }),
      ),
      named.map(own),
    ];
  });
  return form.field(path, label, control);
}

function nameFields(form, owner) {
  const [name, column] = [
    [...owner, "name"],
    [...owner, "column"],
  ];
  const columnField = form.choice(column, "Column of its times", [["", "The same as its name"], ...form.sheet.titles]);
  // A stage that is renamed keeps its times.
  const rename = (text) => {
    const [old, choice] = [String(form.at(name)), columnField.querySelector("select")];
    if (!choice.value && form.sheet.titles.includes(old)) choice.value = old;
    if (choice.value === text.trim()) choice.value = "";
    form.set(column, choice.value || undefined);
    return text.trim();
  };
  return h(".pair", form.field(name, "Name", form.input(name, {}, rename)), columnField);
}

export function stageForm(form, index) {
  const owner = ["machines", index];
  const at = (key) => [...owner, key];
  const work = choices(WORK, form.at(at("work")) ?? "resumable", (chosen) =>
    form.set(at("work"), chosen === "resumable" ? undefined : chosen),
  );
  const isSpecial = ["stations", "speed", "only"].some((key) => form.at(at(key)) !== undefined);
  const isLast = index === form.keys.machines.length - 1;
  const after = [
    bufferField(form, owner),
    h(".pair", waitField(form, at("min_wait"), "Shortest wait"), waitField(form, at("max_wait"), "Longest wait")),
  ];
  return [
    group("Stage", "", nameFields(form, owner)),
    group(
      "Machines",
      "Side by side.",
      copiesField(form, at("parallel"), "How many", () => form.at(at("name"))),
      fold(
        "Stations, speed and families",
        isSpecial,
        h(
          ".pair",
          form.field(
            at("stations"),
            "Stations",
            form.input(at("stations"), { type: "number", min: 1, placeholder: 1, class: "short" }),
            "Jobs inside at once, as in a tunnel oven.",
          ),
          speedField(form, owner),
        ),
        onlyField(form, owner),
      ),
    ),
    (!isLast || ["buffer_after", "min_wait", "max_wait"].some((key) => form.at(at(key)))) &&
      group("After it", "Where and how long a job may wait.", after),
    group(
      "Changeovers",
      "Cleaning, or another tool.",
      changeoverField(form, owner),
      form.sheet.families.length > 0 && setUpField(form, owner),
    ),
    group(
      "Hours",
      "",
      form.field(at("work"), "Work that meets a break or the night", work),
      fold("Its own hours", hasOwnHours(form, owner), ownHoursFields(form, owner)),
    ),
  ];
}
