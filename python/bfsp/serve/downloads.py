"""Files for the browser to save."""

from collections.abc import Callable
from pathlib import Path
from threading import Lock
from urllib.parse import quote

from starlette.responses import Response

# Matplotlib's settings are shared by all threads.
_drawing = Lock()


def download(name: str, render: Callable[[], bytes]) -> Response:
    """It is never shown as one of the board's own pages."""
    with _drawing:
        content = render()
    plain = f"plan{Path(name).suffix}"
    encoded = quote(name, safe="", errors="replace")
    headers = {"Content-Disposition": f"attachment; filename={plain}; filename*=UTF-8''{encoded}"}
    return Response(content, headers=headers, media_type="application/octet-stream")
