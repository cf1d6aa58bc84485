"""Getting the orders in: an example or a sheet, its columns, and the answers to its doubts."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from bfsp.basics.doubts import Answer, Doubt, Keywords, Mend, OpenDoubtError, Removal, as_flags
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.dates import DATED, earliest_day
from bfsp.inputs.description import reading_line
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.line_file import settling
from bfsp.inputs.line_file.draft import settled_by_draft, with_calendar
from bfsp.inputs.line_file.editing import Keys, keys_of
from bfsp.instance import Instance, plant_of
from bfsp.outputs.deliveries import order_names
from bfsp.serve.board_words import in_board_words
from bfsp.serve.choices import choices_for, settled
from bfsp.serve.example_plants import example_files
from bfsp.serve.folder import Snapshot, checked_name, digest
from bfsp.serve.inputs import LatestInputs, read_inputs
from bfsp.serve.line_forms import LineForms
from bfsp.serve.refusals import MissingError, StaleError
from bfsp.serve.sheet_view import WrittenSheet, written_sheet
from bfsp.serve.store import LINE_FILES, SETTINGS, SHEETS, Settings, Store

FileRole = Literal["orders", "line", "table"]

_ENDINGS = {"orders": (*SHEETS, ".json"), "line": LINE_FILES, "table": SHEETS}
_SHEET, _PICK = Removal(("orders", "sheet")), Removal(("orders", "pick"))
_EMPTY_CELLS = Doubt(
    "empty",
    "some cells of times are empty",
    (Answer("the job takes no time there", {"empty_as_zero": True}),),
)


class _Outcome(NamedTuple):
    instance: Instance | None
    doubts: list[Doubt]
    error: str | None = None


class Orders:
    """The methods that change something need the folder's lock."""

    def __init__(self, store: Store, inputs: LatestInputs, forms: LineForms) -> None:
        self._store, self._folder, self._inputs, self._forms = store, store.folder, inputs, forms

    def start_example(self, name: str) -> None:
        names = []
        for ending, content in zip((".csv", ".yaml"), example_files(name), strict=True):
            names.append(self._folder.free_name(name + ending, content))
            self._store.put(names[-1], content)
        self._store.save(Settings(orders=names[0], line=names[1]))

    def upload(self, settings: Settings, role: FileRole, name: str, content: bytes) -> None:
        _check_ending(checked_name(name), role)
        if role == "line":
            keys_of(decode(content), name)
        # Another sheet in the folder must not end the choice that its being alone has made.
        self._store.save(settings)
        self._store.put(name, content)
        if role == "line":
            self._store.save(settings.but(line=name, answers={}, accepted=[]))
        elif role == "orders":
            self._take(settings, name)

    def choose(self, settings: Settings, names: dict[str, str | None]) -> None:
        """`names` has the orders, the line file or both. With None as the line, it starts anew."""
        for role, name in names.items():
            if name:
                self._folder.read(name)
                _check_ending(name, role)
        names = {key: name and self._folder.name_of(name) for key, name in names.items()}
        if "line" in names:
            self._store.save(settings.but(**names, answers={}, accepted=[]))
        elif names.get("orders"):
            self._take(settings, str(names["orders"]))

    def _take(self, settings: Settings, name: str) -> None:
        """Next week's sheet keeps the line and its plan. One of another plant starts anew."""
        settings = settings.but(orders=name, answers={}, accepted=[])
        keys = self._keys(settings)
        if settings.line and keys and self._outcome(settings).instance is None:
            # The sheet that was picked of the last workbook says nothing of this file.
            plain = settling.mended(settling.mended(keys, _SHEET), _PICK)
            if not self._fits(settings, keys):
                if self._fits(settings, plain):
                    self._forms.write(settings, self._forms.edited(settings, plain))
                elif written_sheet(self._folder.read(name), {}, None).lines:
                    settings = Settings(orders=name)
        self._go_on(settings)

    def _fits(self, settings: Settings, keys: Keys) -> bool:
        """The sheet has a column from which this line gets times."""
        sheet = written_sheet(self._folder.read(str(settings.orders)), keys, None)
        return any(sheet.use_of(one)["use"] in ("times", "time", "product") for one in sheet.titles)

    def _go_on(self, settings: Settings) -> None:
        """Once nothing is in doubt, what has been settled becomes a line file."""
        self._store.save(settings)
        if settings.line or (outcome := self._outcome(settings)).error or outcome.doubts:
            return
        draft = self._forms.show(settings)
        # Some files, such as a benchmark's, have more than a draft can say.
        if not draft["error"]:
            left = [d["question"] for d in draft["doubts"] if d["question"] in settings.accepted]
            keys = draft["keys"] | ({"accepted": left} if left else {})
            self._forms.write(settings, self._forms.edited(settings, keys))

    def _outcome(self, settings: Settings) -> _Outcome:
        try:
            inputs = self._inputs.read(settings)
        except InputError as error:
            doubts = [error.doubt] if isinstance(error, OpenDoubtError) else []
            if doubts and str(error).startswith(doubts[0].question):
                return _Outcome(None, doubts)
            if as_flags(_EMPTY_CELLS.answers[0].keywords) in str(error):
                doubts.append(_EMPTY_CELLS)
            return _Outcome(None, doubts, str(error))
        # A draft takes up the columns of dates, which is all that these doubts ask for.
        moot = () if settings.line else settled_by_draft(inputs.instance)
        doubts = [
            doubt
            for doubt in inputs.doubts
            if doubt.subject not in settings.accepted and not doubt.question.startswith(moot)
        ]
        return _Outcome(inputs.instance, doubts)

    def _keys(self, settings: Settings) -> Keys:
        with suppress(InputError):
            return self._forms.keys(settings) if settings.line else {"orders": settings.answers}
        return {}

    def sheet(self, settings: Settings, instance: Instance | None) -> WrittenSheet:
        with suppress(InputError):
            content = self._folder.read(settings.orders or "")
            return written_sheet(content, self._keys(settings), instance)
        return WrittenSheet()

    def show(self, settings: Settings) -> dict[str, Any]:
        instance, doubts, error = self._outcome(settings)
        keys = self._keys(settings) if settings.line else None
        return {
            "file": settings.orders,
            "error": error and in_board_words(error),
            **self.sheet(settings, instance).document(),
            "uses": settling.USES,
            "doubts": [
                {
                    "id": _id_of(doubt),
                    "kind": doubt.kind,
                    "question": in_board_words(doubt.subject.removeprefix(f"{settings.orders}: ")),
                    "answers": [
                        {"text": in_board_words(choice.text), "applies": choice.effect is not None}
                        for choice in choices_for(doubt, keys, is_open=instance is None)
                    ],
                }
                for doubt in doubts
            ],
            **_contents(instance, doubts),
        }

    def order(self, settings: Settings, name: str | None) -> dict[str, Any]:
        """Its rows, as a pattern for a rush order."""
        sheet = self.sheet(settings, self._inputs.read(settings).instance)
        titles = list(dict.fromkeys(filter(None, sheet.titles)))
        if not (rows := sheet.rows_of(name) if name else [{}]):
            raise MissingError(f"The sheet has no order {quoted(str(name))}.")
        rows = [{title: row.get(title, "") for title in titles} for row in rows]
        return {"titles": titles, "uses": [sheet.use_of(t)["use"] for t in titles], "rows": rows}

    def answer(self, settings: Settings, doubt_id: str, number: int) -> None:
        instance, doubts, _ = self._outcome(settings)
        if not (doubt := next((one for one in doubts if _id_of(one) == doubt_id), None)):
            raise StaleError("That doubt has been settled already.")
        keys = self._keys(settings) if settings.line else None
        choices = list(choices_for(doubt, keys, is_open=instance is None))
        if not 0 <= number < len(choices) or (effect := choices[number].effect) is None:
            raise InputError("that answer can't be applied by a click")
        if isinstance(effect, Mapping) and effect.keys() & {"skip", "keep"}:
            effect = self._by_labels(settings, effect)
        if settings.line or isinstance(effect, Mend):
            keys = settled(self._forms.keys(settings), doubt, effect)
            self._forms.write(settings, self._forms.edited(settings, keys))
        elif isinstance(effect, Mapping):
            own = settling.with_keywords({"orders": settings.answers}, effect)["orders"]
            self._go_on(settings.but(answers=own))
        else:
            self._go_on(settings.but(accepted=[*settings.accepted, doubt.subject]))

    def _by_labels(self, settings: Settings, keywords: Keywords) -> Keywords:
        """Next week, a row's number would be that of another order."""
        sheet = self.sheet(settings, self._outcome(settings).instance)
        labelled = {
            key: sheet.labelled(own) if key in ("skip", "keep") and isinstance(own, tuple) else own
            for key, own in keywords.items()
        }

        def outcome(own: Keywords) -> object:
            given = {**settings.answers, **own}
            inputs = read_inputs(
                Snapshot(self._folder), settings.orders, settings.line, (), **given
            )
            return inputs.instance.fingerprint, len(inputs.doubts)

        with suppress(InputError):
            return labelled if outcome(labelled) == outcome(keywords) else keywords
        return keywords

    def take_column(self, settings: Settings, title: str, use: str) -> None:
        """It is saved even if the reading then fails, as more columns may have to follow."""
        keys = settling.with_use(self._forms.keys(settings), title, use)
        text, sheet = self._forms.edited(settings, keys), self.sheet(settings, None)
        if use in DATED and "calendar" not in keys:
            earliest = earliest_day(sheet.cells_under(title))
            if earliest is not None:
                instance = self._outcome(settings).instance
                unit = keys.get("unit") or (instance.unit if instance else "")
                text = with_calendar(text, unit, earliest)
        self._forms.write(settings, text)


def _check_ending(name: str, role: str) -> None:
    if not name.lower().endswith(_ENDINGS[role]) or name.lower() == SETTINGS:
        raise InputError(f"{quoted(name)} can't be used here: give {', '.join(_ENDINGS[role])}")


def _id_of(doubt: Doubt) -> str:
    return digest(doubt.question.encode("utf-8", "backslashreplace"))[:16]


def _contents(instance: Instance | None, doubts: list[Doubt]) -> dict[str, Any]:
    if instance is None:
        lists = ("left_out", "notes", "families", "orders", "stages", "machines")
        return {"summary": "", "count": 0} | {key: [] for key in lists}
    names, asked = list(dict.fromkeys(order_names(instance))), {*map(str, doubts)}
    has_families = instance.family_names != instance.job_names
    return {
        "summary": reading_line(instance, ""),
        "count": len(names),
        "left_out": instance.layout.get("left_out", []),
        "notes": [note for note in instance.notes if note not in asked],
        "families": instance.family_names if has_families else [],
        "orders": names,
        "stages": instance.machine_names,
        "machines": list(dict.fromkeys(one.name for one in plant_of(instance).machines)),
    }
