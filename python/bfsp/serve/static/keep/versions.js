// The saved versions: going back to one, and comparing two.

import { fill, h } from "../kit/dom.js";
import { select } from "../kit/fields.js";
import { icon } from "../kit/icons.js";
import { action, emptyState, notice, refusalText, waiting } from "../kit/notices.js";
import { reportParts } from "../kit/report.js";
import { folder, get } from "../kit/server.js";
import { savedText, shortDates } from "../kit/words.js";
import { figureList } from "../plan/head.js";
import { download, goBackTo } from "../shell.js";

const FILES = [
  ["xlsx", "Workbook"],
  ["html", "Page"],
  ["pdf", "Chart"],
  ["csv", "CSV"],
];

export function versionsScreen() {
  const [list, answer] = [h("ul.entries.scrolls"), h(".card.answer")];
  const root = h(
    "section.screen",
    h(
      ".beside",
      h("aside.card.side", h("header", h("h2", "Versions"), h("p.quiet", "Every plan is saved in your folder.")), list),
      answer,
    ),
  );
  let [picked, shown] = [null, ""];

  function pick(version) {
    const { versions } = folder.state;
    picked = version;
    const others = versions.map(({ number }) => number).filter((number) => number !== picked.number);
    draw(others.includes(picked.parent) ? picked.parent : others[0]);
  }

  const entry = (version) =>
    h(
      "li",
      h(
        "button.entry",
        { "aria-current": version.number === picked.number, onclick: () => pick(version) },
        h("b", h("span.count", version.number), h("bdi", shortDates(version.label))),
        version.number === folder.state.current
          ? h("span.tag.good", "In use")
          : h("small", savedText(version.saved_at)),
        h("small.whole", shortDates(version.summary)),
      ),
    );

  /** `old` is the number of the version to compare with, if there is another. */
  async function draw(old) {
    const [{ versions, current }, { number, label }] = [folder.state, picked];
    const options = versions
      .filter((one) => one.number !== number)
      .map((one) => [one.number, `version ${one.number}: ${shortDates(one.label)}`]);
    const [figures, body] = [h("dl.figures"), h(".comparison", waiting("Opening"))];
    fill(list, versions.map(entry));
    fill(
      answer,
      h(
        "header.heading",
        h("div", h("h1", `Version ${number}`), h("p.quiet", `${shortDates(label)} · ${savedText(picked.saved_at)}`)),
        FILES.map(([ending, title]) =>
          download(".plain", `versions/${number}/plan.${ending}`, icon("download"), title),
        ),
        number !== current && action(".primary", () => goBackTo(number), "Use this version"),
      ),
      figures,
      old &&
        h(
          "label.row.rival",
          h("h2", "Compared with"),
          select(options, old, (chosen) => draw(Number(chosen))),
        ),
      body,
    );
    try {
      const [view, comparison] = await Promise.all([
        get(`versions/${number}`),
        old && get("compare", { old, new: number }),
      ]);
      const alone = emptyState(
        "copies",
        "Nothing to compare yet",
        "Once there is a second plan, you see here who ships earlier, later or late.",
      );
      fill(figures, figureList(view));
      fill(
        body,
        old ? reportParts(comparison.report.parts) : alone,
        view.command && h("details.fold", h("summary", "To plan on from it in a terminal"), h("pre", view.command)),
      );
    } catch (refusal) {
      fill(body, notice("error", refusalText(refusal)));
    }
  }

  function update({ versions, current }) {
    const content = JSON.stringify([versions, current]);
    if (content !== shown) pick(versions.find(({ number }) => number === current) ?? versions[0]);
    shown = content;
  }

  return { root, update };
}
