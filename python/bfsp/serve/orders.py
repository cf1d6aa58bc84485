"""Getting the orders in: an example or a sheet, its columns, and the answers to its doubts."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from bfsp.basics.doubts import Answer, Doubt, Keywords, OpenDoubtError, Removal, Respelling, as_flags
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.description import reading_line
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.line_file import settling
from bfsp.inputs.line_file.editing import Keys, keys_of
from bfsp.instance import Instance, plant_of
from bfsp.outputs.deliveries import order_names
from bfsp.serve.folder import Snapshot, checked_name, digest
from bfsp.serve.inputs import LatestInputs, read_inputs
from bfsp.serve.line_forms import LineForms
from bfsp.serve.refusals import MissingError, StaleError
from bfsp.serve.sheet_view import WrittenSheet, written_sheet
from bfsp.serve.starters import example_files
from bfsp.serve.store import LINE_FILES, SETTINGS, SHEETS, Settings, Store

FileRole = Literal["orders", "line", "table"]

_ENDINGS = {"orders": (*SHEETS, ".json"), "line": LINE_FILES, "table": SHEETS}
_EMPTY_CELLS = Doubt(
    "empty",
    "some cells of times are empty",
    (Answer("the job takes no time there", {"empty_as_zero": True}),),
)


class _Choice(NamedTuple):
    """An answer as the page offers it. One that changes nothing is only advice."""

    text: str
    change: Keywords | Removal | Respelling | Literal["accept"] | None = None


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
        if not checked_name(name).lower().endswith(_ENDINGS[role]) or name.lower() == SETTINGS:
            raise InputError(f"{quoted(name)} can't be used here: give {', '.join(_ENDINGS[role])}")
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
        for name in filter(None, names.values()):
            self._folder.read(name)
        names = {key: name and self._folder.name_of(name) for key, name in names.items()}
        if "line" in names:
            self._store.save(settings.but(**names, answers={}, accepted=[]))
        elif names.get("orders"):
            self._take(settings, str(names["orders"]))

    def _take(self, settings: Settings, name: str) -> None:
        """Next week's sheet keeps the line and its plan. One of another plant starts anew."""
        settings = settings.but(orders=name, answers={}, accepted=[])
        if settings.line and self._outcome(settings).instance is None:
            columns = self.sheet(settings, None).document()["columns"]
            is_other = not any(one["use"] in ("times", "time", "product") for one in columns)
            if is_other and self._keys(settings):
                settings = Settings(orders=name)
        self._go_on(settings)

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
        except OpenDoubtError as error:
            return _Outcome(None, [error.doubt])
        except InputError as error:
            is_empty = as_flags(_EMPTY_CELLS.answers[0].keywords) in str(error)
            return _Outcome(None, [_EMPTY_CELLS] if is_empty else [], str(error))
        doubts = [doubt for doubt in inputs.doubts if doubt.subject not in settings.accepted]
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
        keys = self._keys(settings)
        return {
            "file": settings.orders,
            "error": error,
            **self.sheet(settings, instance).document(),
            "uses": settling.USES,
            "doubts": [
                {
                    "id": _id_of(doubt),
                    "kind": doubt.kind,
                    "question": doubt.subject.removeprefix(f"{settings.orders}: "),
                    "answers": [
                        {"text": choice.text, "applies": choice.change is not None}
                        for choice in _choices(doubt, settings, keys, is_open=instance is None)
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
        keys = self._keys(settings)
        choices = list(_choices(doubt, settings, keys, is_open=instance is None))
        if not 0 <= number < len(choices) or (change := choices[number].change) is None:
            raise InputError("that answer can't be applied by a click")
        if settings.line:
            self._forms.write(settings, self._forms.edited(settings, _settled(keys, doubt, change)))
        elif isinstance(change, dict):
            own = settling.with_keywords({"orders": settings.answers}, change)["orders"]
            self._go_on(settings.but(answers=own))
        else:
            self._go_on(settings.but(accepted=[*settings.accepted, doubt.subject]))

    def take_column(self, settings: Settings, title: str, use: str) -> None:
        """It is saved even if the reading then fails, as more columns may have to follow."""
        keys = settling.with_use(self._forms.keys(settings), title, use)
        self._forms.write(settings, self._forms.edited(settings, keys))


def _id_of(doubt: Doubt) -> str:
    return digest(doubt.question.encode("utf-8", "backslashreplace"))[:16]


def _choices(doubt: Doubt, settings: Settings, keys: Keys, *, is_open: bool) -> Iterator[_Choice]:
    """An open doubt has no reading that could be accepted."""
    choices = [
        _Choice(answer.label, dict(answer.keywords))
        if answer.keywords and (not settings.line or settling.has_keys_for(answer.keywords))
        else _Choice(answer.label)
        for answer in doubt.answers
    ]
    if (mend := doubt.mend) and settling.mended(keys, mend) != keys:
        is_name = isinstance(mend, Respelling)
        text = f"Spell it {quoted(mend.new)}" if is_name else "Take it out of the line file"
        yield _Choice(text, mend)
    yield from choices
    if not is_open and sum(choice.change is not None for choice in choices) < 2:
        yield _Choice("It is right as it is", "accept")


def _settled(keys: Keys, doubt: Doubt, change: Keywords | Removal | Respelling | str) -> Keys:
    if isinstance(change, str):
        return settling.with_accepted(keys, doubt)
    if isinstance(change, Removal | Respelling):
        return settling.mended(keys, change)
    return settling.with_keywords(keys, change)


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
