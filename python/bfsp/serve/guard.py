"""Only the user who started the board may use it, and only from its own pages."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bfsp.serve.refusals import DeniedError, described

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; font-src 'self'; img-src 'self' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HTTP_PORT = 80


class Guard:
    def __init__(self, app: ASGIApp, *, token: str, port: int) -> None:
        self._app, self._token = app, token
        ports = [f":{port}", ""] if port == _HTTP_PORT else [f":{port}"]
        self._hosts = {name + own for name in ("127.0.0.1", "localhost") for own in ports}
        # A browser shares cookies between ports, and two boards must not displace each other's.
        self._cookie = f"bfsp-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        has_token = self._is_token(request.query_params.get("token"))
        cause = self._refusal(request, has_token=has_token)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if has_token and not cause:
                    cookie = f"{self._cookie}={self._token}; HttpOnly; Path=/; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        await (_denial(cause, scope) if cause else self._app)(scope, receive, send_guarded)

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self._token.encode())

    def _refusal(self, request: HTTPConnection, *, has_token: bool) -> str:
        # Another name for this address is how a web site would get to read the answers.
        hosts = [host.lower() for host in request.headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "The board answers only at 127.0.0.1."
        # A page on another port of this machine is sent the cookie too, but doesn't know the token.
        site = request.headers.get("sec-fetch-site", "none")
        is_foreign = site not in ("none", "same-origin") and not has_token
        if is_foreign or any(o != f"http://{hosts[0]}" for o in request.headers.getlist("origin")):
            return "The board answers only its own pages."
        if not (has_token or self._is_token(request.cookies.get(self._cookie))):
            return "Open the whole address that `bfsp serve` printed. It is new at each start."
        return ""


def _denial(cause: str, scope: Scope) -> Response:
    status, error = described(DeniedError(cause))
    if scope["path"].startswith("/api/"):
        return JSONResponse({"error": error}, status)
    return PlainTextResponse(cause, status)
