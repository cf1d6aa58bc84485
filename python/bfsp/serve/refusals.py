"""Why a request is not served, and how that is told to the page."""

import logging
from typing import Any, ClassVar

from bfsp.basics.errors import InputError, KeywordError
from bfsp.inputs.formats.places import PlacedError
from bfsp.serve.board_words import in_board_words


class RequestError(Exception):
    status: ClassVar[int]
    kind: ClassVar[str]


class DeniedError(RequestError):
    status, kind = 403, "denied"


class MissingError(RequestError):
    status, kind = 404, "missing"


class StaleError(RequestError):
    """The request was made with a view of the folder that no longer holds."""

    status, kind = 409, "stale"


class BusyError(RequestError):
    status, kind = 409, "busy"


class TooLargeError(RequestError):
    status, kind = 413, "too_large"


def described(error: Exception) -> tuple[int, dict[str, Any]]:
    """Its HTTP status and its JSON. `path` has the keys of the field at fault."""
    if isinstance(error, RequestError):
        return error.status, {"kind": error.kind, "text": str(error)}
    if isinstance(error, InputError):
        path = error.path if isinstance(error, PlacedError) else ()
        path = error.keys if isinstance(error, KeywordError) else path
        return 400, {
            "kind": "input",
            "text": in_board_words(str(error)),
            "path": list(path) or None,
        }
    logging.getLogger("bfsp").error("This is a bug in bfsp: please report it", exc_info=error)
    return 500, {"kind": "bug", "text": f"This is a bug in bfsp: please report it. {error!r}"}
