"""The board's addresses. Each is answered off the event loop, so that none holds up another."""

import json
import mimetypes
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from bfsp.basics.errors import InputError, KeywordError
from bfsp.inputs.formats.strict_json import load_json
from bfsp.inputs.line_file.settling import confirmed
from bfsp.model.limits import MAX_FILE_BYTES
from bfsp.outputs.exports import page
from bfsp.serve import downloads
from bfsp.serve import requests as sent
from bfsp.serve.board import Board
from bfsp.serve.refusals import MissingError, TooLargeError, described
from bfsp.serve.store import Settings

_STATIC = Path(__file__).parent / "static"
_Fields = TypeVar("_Fields", bound=sent.Fields)


def make_app(board: Board) -> Starlette:
    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(board.searches.finish)

    routes = [*_pages(), *_preparing(board), *_planning(board), *_asking(board), *_keeping(board)]
    return Starlette(routes=routes, lifespan=lifespan, exception_handlers={HTTPException: _unknown})


def _pages() -> list[BaseRoute]:
    # Windows may have other types on record, and a browser runs no module of a wrong type.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    return [
        Route("/", lambda _: FileResponse(_STATIC / "index.html")),
        Route("/chart.js", lambda _: Response(page.chart_module(), media_type="text/javascript")),
        Route("/chart.css", lambda _: Response(page.chart_styles(), media_type="text/css")),
        Mount("/static", StaticFiles(directory=_STATIC, check_dir=False)),
    ]


def _preparing(board: Board) -> list[BaseRoute]:
    orders, forms, settings = board.orders, board.forms, board.store.settings

    def choose(now: Settings, given: sent.FileChoice) -> None:
        orders.choose(now, given.model_dump(exclude={"revision"}, exclude_unset=True))

    def upload(given: sent.Upload, content: bytes) -> object:
        with board.store.changing(given.revision) as now:
            orders.upload(now, given.role, given.name, content)
        return board.state()

    def show_line(_: sent.Fields) -> object:
        # Taken first, the revision is never newer than the keys.
        now = settings()
        revision = board.store.revision(now)
        return forms.show(now) | {"revision": revision}

    def save_line(now: Settings, given: sent.LineForm) -> None:
        forms.save(now, confirmed(forms.edited(now, given.keys)))

    change = _changer(board)
    return [
        _route("GET /state", sent.Fields, lambda _: board.state()),
        change("POST /example", sent.ExampleChoice, lambda _, g: orders.start_example(g.id)),
        change("POST /choose", sent.FileChoice, choose),
        _route("PUT /upload", sent.Upload, upload, takes_file=True),
        _route("GET /orders", sent.Fields, lambda _: orders.show(settings())),
        _route("GET /order", sent.Named, lambda g: orders.order(settings(), g.name)),
        change("POST /answer", sent.DoubtAnswer, lambda s, g: orders.answer(s, g.doubt, g.answer)),
        change("POST /column", sent.ColumnUse, lambda s, g: orders.take_column(s, g.title, g.use)),
        _route("GET /line", sent.Fields, show_line),
        _route("POST /line/check", sent.LineForm, lambda g: forms.check(settings(), g.keys)),
        change("PUT /line", sent.LineForm, save_line),
    ]


def _planning(board: Board) -> list[BaseRoute]:
    planner, searches = board.planner, board.searches

    def job(seen: int | None) -> object:
        if searches.latest is None:
            raise MissingError("No search has been started.")
        return searches.latest.document(seen)

    def stop(_: sent.Fields) -> object:
        if searches.latest:
            searches.latest.stop.set()
        return job(None)

    def hold(given: sent.Upload, content: bytes) -> object:
        return {"id": planner.hold_progress(given.name, content)}

    change = _changer(board)
    return [
        _route("POST /plan", sent.PlanChange, lambda g: planner.plan(g).document()),
        _route("GET /job", sent.Polling, lambda g: job(g.seen)),
        _route("POST /stop", sent.Fields, stop),
        _route("PUT /progress", sent.Upload, hold, takes_file=True),
        _route("POST /preview", sent.PlanChange, planner.preview),
        _route("GET /previews/{key}", sent.Fields, lambda _, key: planner.shown(key)),
        change("POST /keep", sent.PreviewChoice, lambda _, g: planner.keep(g.preview, g.revision)),
    ]


def _asking(board: Board) -> list[BaseRoute]:
    questions = board.questions
    return [
        _route("POST /promise", sent.OrderQuestion, questions.promise),
        _route("POST /why", sent.OrderQuestion, questions.why),
        _route("POST /whatif", sent.WhatIfQuestion, lambda g: questions.whatif(g).document()),
        _route("GET /whatif.xlsx", sent.Fields, lambda _: downloads.whatif_file(board)),
    ]


def _keeping(board: Board) -> list[BaseRoute]:
    versions = board.versions

    def lists(given: sent.During, number: int) -> object:
        return versions.lists(number, given.during)

    def file(given: sent.During, number: int, extension: str) -> Response:
        return downloads.plan_file(board, number, f".{extension}", given.during)

    change = _changer(board)
    return [
        _route("GET /versions/{number:int}", sent.Fields, lambda _, number: versions.view(number)),
        _route("GET /versions/{number:int}/plan.{extension}", sent.During, file),
        _route("GET /versions/{number:int}/lists", sent.During, lists),
        _route("GET /compare", sent.VersionPair, lambda g: versions.comparison(g.old, g.new)),
        change("POST /current", sent.VersionChoice, lambda s, g: board.planner.go_to(s, g.version)),
    ]


def _changer(
    board: Board,
) -> Callable[[str, type[_Fields], Callable[[Settings, _Fields], object]], Route]:
    """Such a route acts only on the state that the page has shown, and answers with the new one."""

    def route(call: str, model: type[_Fields], act: Callable[[Settings, _Fields], object]) -> Route:
        def answer(given: _Fields) -> object:
            with board.store.changing(given.revision) as settings:
                act(settings, given)
                return board.state()

        return _route(call, model, answer)

    return route


def _route(
    call: str, model: type[sent.Fields], answer: Callable[..., object], *, takes_file: bool = False
) -> Route:
    """`answer` gets the fields of the query or the body, then any file and the path's parts."""
    method, path = call.split()

    def respond(request: Request, body: bytes) -> Response:
        given: Any = {key: own for key, own in request.query_params.items() if key != "token"}
        if body and not takes_file:
            given = load_json(body.decode(errors="replace"))
        file = [body] if takes_file else []
        found = answer(_validated(model, given), *file, **request.path_params)
        return found if isinstance(found, Response) else _json(found)

    async def endpoint(request: Request) -> Response:
        try:
            return await run_in_threadpool(respond, request, await _body(request))
        except Exception as error:
            status, document = described(error)
            return _json({"error": document}, status)

    return Route(f"/api{path}", endpoint, methods=[method])


async def _body(request: Request) -> bytes:
    """What is too large is still taken in, but not kept: else a browser would miss the answer."""
    parts, size = [], 0
    try:
        async for part in request.stream():
            size += len(part)
            if size <= MAX_FILE_BYTES:
                parts.append(part)
    except ClientDisconnect:
        raise InputError("the request was broken off") from None
    if size > MAX_FILE_BYTES:
        raise TooLargeError(f"The file is larger than {MAX_FILE_BYTES // 2**20} MB, the limit.")
    return b"".join(parts)


def _validated(model: type[_Fields], given: object) -> _Fields:
    try:
        return model.model_validate(given)
    except ValidationError as errors:
        error = errors.errors()[0]
    field = error["loc"][:1]
    raise KeywordError(": ".join([*map(str, field), error["msg"]]), field)


def _json(document: object, status: int = 200) -> Response:
    """In ASCII, which has room for any name, even one that is no valid Unicode."""
    text = json.dumps(document, separators=(",", ":"), allow_nan=False)
    return Response(text, status, media_type="application/json")


def _unknown(_: Request, error: Exception) -> Response:
    status = error.status_code if isinstance(error, HTTPException) else MissingError.status
    return _json({"error": described(MissingError("The board has no such address."))[1]}, status)
