"""Running the board on this machine alone."""

import os
import secrets
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from bfsp.basics.errors import InputError
from bfsp.basics.files import naming_failure
from bfsp.serve.board import Board
from bfsp.serve.collected_doubts import divert_warnings
from bfsp.serve.guard import Guard
from bfsp.serve.routes import make_app

_HOST = "127.0.0.1"
_USUAL_PORT = 8737


def run(folder: Path, port: int | None, announce: Callable[[str], None]) -> None:
    """Serves until Ctrl-C. `announce` gets the address, once requests to it will be answered."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give the folder that holds it")
    with naming_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
    board = Board(folder)
    board.store.settings()
    divert_warnings()
    with _listening(port) as listener:
        token, port = secrets.token_urlsafe(32), listener.getsockname()[1]
        app = Guard(make_app(board), token=token, port=port)
        # A log of requests would hold the token.
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=5,
        )
        announce(f"http://{_HOST}:{port}/?token={token}")
        uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    """Without a port, the usual one if that is free."""
    try:
        listener = socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"port {port} can't be used: {cause}; --port 0 picks a free one") from None
    # Without it, each small answer would wait 40 ms for the acknowledgement of its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
