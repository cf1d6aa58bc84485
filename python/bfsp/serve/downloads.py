"""Files for the browser to save."""

from pathlib import Path
from threading import Lock
from urllib.parse import quote

from starlette.responses import Response

from bfsp.basics.errors import InputError
from bfsp.outputs import exports
from bfsp.outputs.periods import period_named
from bfsp.outputs.timetable import Timetable
from bfsp.serve.board import Board
from bfsp.serve.refusals import MissingError
from bfsp.serve.store import PLAN

# Matplotlib's settings are shared by all threads.
_drawing = Lock()


def plan_file(board: Board, number: int, ending: str, during: str | None) -> Response:
    version = board.store.version(number)
    if ending not in exports.EXTENSIONS:
        raise MissingError("A plan can't be saved in that format.")
    if during and ending != ".xlsx":
        raise InputError("dispatch lists are cut and saved as .xlsx only")
    name = f"{Path(version.orders).stem}-plan-{number}{ending}"
    if ending == ".json":
        return _download(name, board.store.folder.read(version.name_of(PLAN)))
    result = board.versions.result(version)
    timetable = Timetable.of(result)
    with _drawing:
        if not during:
            return _download(name, exports.rendered(result, timetable, ending))
        from bfsp.outputs.exports.workbook import render

        return _download(name, render(result, timetable, period_named(timetable, during)))


def whatif_file(board: Board) -> Response:
    from bfsp.planning.whatif import files

    if (findings := board.questions.latest_whatif) is None:
        raise MissingError("No what-if has been run.")
    with _drawing:
        return _download("whatif.xlsx", files.render(findings, "xlsx"))


def _download(name: str, content: bytes) -> Response:
    """It is never shown as one of the board's own pages."""
    plain, encoded = f"plan{Path(name).suffix}", quote(name, safe="", errors="replace")
    headers = {"Content-Disposition": f"attachment; filename={plain}; filename*=UTF-8''{encoded}"}
    return Response(content, headers=headers, media_type="application/octet-stream")
