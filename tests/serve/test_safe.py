"""The guards. Every request goes to a server that the test has started on 127.0.0.1."""

import io
import os
import zipfile

import pytest

from bfsp.model.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from bfsp.serve.board import Board
from bfsp.serve.routes import make_app

CHANGEOVERS = ",Red,Blue\nRed,0,77\nBlue,77,0\n"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_address_needs_the_token_or_its_cookie(tab, shop):
    before, name = contents(shop), f"bfsp-{tab.port}"
    calls = [("GET", "/static/index.html"), ("GET", "/nothing")]
    for route in make_app(Board(shop)).routes:
        path = route.path_format.format(number=1, extension="json", key="k", path="a.js")
        calls += [(method, path) for method in getattr(route, "methods", None) or ["GET"]]
    assert len(calls) > 25
    for method, path in calls:
        reply = tab.send(method, path, headers={})
        assert (reply.status, reply.headers["Set-Cookie"]) == (403, None), path
    for query, cookie in (("x", ""), ("", ""), ("%C3%A9", ""), ("", tab.token[:-1])):
        reply = tab.send("GET", f"/api/state?token={query}", headers={"Cookie": f"{name}={cookie}"})
        assert reply.error["kind"] == "denied"
    assert contents(shop) == before


def test_the_token_sets_a_cookie_that_scripts_and_other_sites_do_not_get(tab):
    reply = tab.send("GET", f"/api/state?token={tab.token}", headers={})
    cookie, *flags = reply.headers["Set-Cookie"].split("; ")
    assert {"HttpOnly", "SameSite=Strict"} <= {*flags}
    assert tab.send("GET", "/api/state", headers={"Cookie": cookie}).status == 200


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(tab, shop):
    own, before = f"127.0.0.1:{tab.port}", contents(shop)
    body = f'{{"revision": "{tab.revision}", "id": "bakery"}}'
    for headers in (
        {"Host": f"board.example:{tab.port}"},
        {"Host": f"127.0.0.1.board.example:{tab.port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://board.example"},
        {"Origin": f"http://127.0.0.1:{tab.port + 1}"},
        {"Origin": f"https://{own}"},
        {"Origin": "null"},
    ):
        reply = tab.send("POST", f"/api/example?token={tab.token}", body, headers)
        assert (reply.status, reply.headers["Set-Cookie"]) == (403, None), headers
    neighbour = {"Cookie": f"bfsp-{tab.port}={tab.token}", "Sec-Fetch-Site": "same-site"}
    assert tab.send("GET", "/api/state", headers=neighbour).status == 403
    assert contents(shop) == before
    headers = {"Origin": f"http://{own}"}
    assert tab.send("POST", f"/api/example?token={tab.token}", body, headers).status == 200


def test_every_answer_has_the_policy_and_a_plan_is_only_downloaded(tab):
    tab.upload("a;b 'é.csv", (tab.folder / "orders.csv").read_text())
    tab.plan()
    page = tab.send("GET", "/api/versions/1/plan.html")
    for reply in (page, tab.send("GET", "/chart.js"), tab.send("GET", "/", headers={})):
        policy = reply.headers["Content-Security-Policy"]
        assert "default-src 'none'; script-src 'self';" in policy
        assert "unsafe" not in policy
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
    assert page.headers["Content-Disposition"] == (
        "attachment; filename=plan.html; filename*=UTF-8''a%3Bb%20%27%C3%A9-plan-1.html"
    )


def test_no_address_leads_to_other_files(tab):
    tab.plan()
    for path in ("/static/../guard.py", "/static/%2e%2e/guard.py", "/api/versions/1/plan.yaml"):
        assert tab.send("GET", path).status == 404


@pytest.mark.parametrize(
    "way", ["../secret.csv", "{outside}/secret.csv", "link.csv", "up/secret.csv"]
)
def test_a_line_file_can_name_nothing_outside_the_folder(tab, shop, way):
    (shop.parent / "secret.csv").write_text(CHANGEOVERS)
    (shop / "link.csv").symlink_to(shop.parent / "secret.csv")
    (shop / "up").symlink_to(shop.parent)
    line, way = (shop / "line.yaml").read_text(), way.format(outside=shop.parent)
    for text in (
        line.replace(": 10", f": {way}"),
        line.replace(": 10", f": {{file: {way}}}"),
        line.replace("job: Order", "product: Colour") + f"times: {{file: {way}}}\n",
    ):
        assert tab.upload("line.yaml", text, "line").status == 200
        assert "outside the board's folder" in tab.get("orders")["error"]
        assert "outside the board's folder" in tab.ask("plan").error["text"]
    assert "outside the board's folder" in tab.ask("choose", orders=way).error["text"]


def test_a_table_inside_the_folder_is_read_and_kept_with_the_version(tab, shop):
    (shop / "tables").mkdir()
    (shop / "tables/flush.csv").write_text(CHANGEOVERS)
    line = (shop / "line.yaml").read_text()
    tab.upload("line.yaml", line.replace(": 10", ": tables/flush.csv"), "line")
    tab.plan()
    assert (shop / "versions/0001/inputs/tables/flush.csv").read_text() == CHANGEOVERS
    (shop / "tables/flush.csv").write_text(CHANGEOVERS.replace("77", "7"))
    assert tab.get("state")["changed"] == ["tables/flush.csv"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_not_waited_for(tab, shop):
    os.mkfifo(shop / "pipe.csv")
    assert "no such file" in tab.ask("choose", orders="pipe.csv").error["text"]


def test_an_upload_can_only_have_a_plain_name(tab, shop):
    before = contents(shop.parent)
    for name in (
        *("../a.csv", "..\\a.csv", "versions/a.csv", str(shop.parent / "a.csv"), ".a.csv"),
        *("a\0.csv", "a\n.csv", "NUL.csv", "a" * 300 + ".csv", "board.json", "a.py", "", "-a.csv"),
    ):
        assert tab.upload(name, "Job,Cut\nA,1\n").status == 400, name
    assert contents(shop.parent).items() - before.items() <= {(shop / ".bfsp-board.lock", b"")}


@pytest.mark.parametrize(
    "link", ["new.csv", "board.json", ".bfsp-board.lock", "replaced", "versions"]
)
def test_nothing_is_written_through_a_link(open_board, shop, link):
    outside = shop.parent / "outside"
    outside.mkdir()
    (shop / link).symlink_to(outside / "file" if "." in link else outside)
    tab = open_board(shop)
    if link == "versions":
        tab.post("plan", seconds=0)
        error = tab.ended()["error"]
    else:
        error = tab.upload(
            "orders.csv" if link == "replaced" else "new.csv", "Job,Cut\nA,1\n"
        ).error
    assert "outside the board's folder" in error["text"]
    assert not list(outside.iterdir())


def test_uploads_keep_the_readers_limits(tab, shop):
    assert tab.upload("big.csv", b"1" * (MAX_FILE_BYTES + 1)).error["kind"] == "too_large"
    assert not (shop / "big.csv").exists()
    assert "the limit" in tab.upload("deep.yaml", "a: " + "[" * 99 + "]" * 99, "line").error["text"]
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", bytes(MAX_UNPACKED_BYTES + 1))
    tab.upload("packed.xlsx", stream.getvalue())
    assert "the limit" in tab.get("orders")["error"]


def test_a_faulty_request_is_refused_at_its_field(tab):
    for field, value in (("seconds", -1), ("seconds", 1e9), ("pins", 3), ("second", 1)):
        assert tab.ask("plan", **{field: value}).error["path"] == [field]
    for body in ("{", "[]", "[" * 9999, b"\xff"):
        assert tab.send("POST", "/api/plan", body).status == 400
    for keys in ({}, {"machines": 3}, {"machines": [[], None], "orders": 1}, {"\ud800": {"": []}}):
        assert tab.ask("line", "PUT", keys=keys).status == 400
