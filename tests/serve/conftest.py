import http.client
import json
import socket
import subprocess
import sys
import threading
import time
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import pytest
import uvicorn

from bfsp.serve.board import Board
from bfsp.serve.collected_doubts import divert_warnings
from bfsp.serve.guard import Guard
from bfsp.serve.routes import make_app

ORDERS = """\
Order,Customer,Colour,Due,Cut,Paint
A,Hall,Red,2027-03-08 09:00,30,60
B,Mill,Blue,2027-03-08 12:00,40,20
C,Yard,Red,2027-03-08 08:00,20,50
D,Hall,Blue,2027-03-09 12:00,60,30
"""
LINE = """\
# Written by hand.
format_version: 1
unit: min
objective: tardiness
machines:
  - Cut              # the old saw
  - name: Paint
    changeovers: 10  # a flush
orders: {job: Order, quantity: none, family: Colour, due: Due}
calendar:
  start: 2027-03-08 06:00
  shifts: {Mon-Fri: ["06:00-14:00"]}
"""


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def error(self):
        assert self.status >= 400
        return self.json["error"]


class Tab:
    """A page of a board that the test has started. It remembers the state that it last saw."""

    def __init__(self, address, folder):
        parts = urlsplit(address)
        self.address, self.folder, self.port = address, folder, parts.port
        self.token, self.revision = parts.query.removeprefix("token="), None

    def another(self):
        return Tab(self.address, self.folder).loaded()

    def loaded(self):
        self.get("state")
        return self

    def send(self, method, path, body=None, headers=None):
        own = {"Cookie": f"bfsp-{self.port}={self.token}"} if headers is None else headers
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, own)
            response = connection.getresponse()
            reply = Reply(response.status, response.headers, response.read())
        finally:
            connection.close()
        if reply.body.startswith(b'{"revision"'):
            self.revision = reply.json["revision"]
        return reply

    def ask(self, path, method="POST", **fields):
        return self.send(method, f"/api/{path}", json.dumps({"revision": self.revision, **fields}))

    def get(self, path, **query):
        return _granted(self.send("GET", f"/api/{path}?{urlencode(query)}"))

    def post(self, path, method="POST", **fields):
        return _granted(self.ask(path, method, **fields))

    def upload(self, name, content, role="orders", path="upload"):
        query = urlencode({"name": name, "role": role, "revision": self.revision})
        body = content.encode() if isinstance(content, str) else content
        return self.send("PUT", f"/api/{path}?{query}", body)

    def ended(self):
        while (job := self.get("state")["job"])["status"] == "running":
            time.sleep(0.02)
        return job

    def plan(self, **change):
        self.post("plan", **{"seconds": 0.02} | change)
        job = self.ended()
        assert job["status"] == "done", job
        return self.get(f"versions/{job['version']}")


def _granted(reply):
    assert reply.status == 200, reply.body
    return reply.json


@pytest.fixture
def desk(tmp_path):
    """A board's folder, with room beside it for files that the board must not touch."""
    (tmp_path / "desk").mkdir()
    return tmp_path / "desk"


@pytest.fixture
def shop(desk):
    (desk / "orders.csv").write_text(ORDERS)
    (desk / "line.yaml").write_text(LINE)
    return desk


@pytest.fixture
def open_board():
    """Starts a server on a thread, which is much quicker than a process."""
    servers = []

    def start(folder):
        divert_warnings()
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, board = listener.getsockname()[1], Board(folder)
        app = Guard(make_app(board), token=f"token-{port}", port=port)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        threading.Thread(target=server.run, args=[[listener]], daemon=True).start()
        servers.append((server, board))
        return Tab(f"http://127.0.0.1:{port}/?token=token-{port}", folder).loaded()

    yield start
    for server, board in servers:
        board.searches.finish()
        server.should_exit = True


@pytest.fixture
def tab(open_board, shop):
    return open_board(shop)


@pytest.fixture
def run_board():
    """Starts the command itself, and gives its process and a tab."""
    processes = []

    def start(folder):
        command = [sys.executable, "-m", "bfsp", "serve", folder, "--port", "0", "--no-browser"]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        processes.append(process)
        return process, Tab(process.stdout.readline().strip(), folder).loaded()

    yield start
    for process in processes:
        process.kill()
        process.communicate()
