"""Versions, and what must not lose or overwrite them."""

import io
import json
import os
import random
import shlex
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from itertools import count

import openpyxl
import psutil
import pytest

import bfsp
from bfsp.outputs.checking import check
from bfsp.serve.board import Board
from bfsp.serve.requests import PlanChange


def check_versions(folder):
    """Each is whole, and valid by its own copies of the files."""
    numbers = []
    for own in sorted(folder.glob("versions/[0-9]*")):
        instance = bfsp.read(own / "inputs/orders.csv", line=own / "inputs/line.yaml")
        assert not check(instance, own / "plan.json").problems
        assert json.loads((own / "version.json").read_text())["format_version"] == 1
        numbers.append(int(own.name))
    return numbers


def long_search(folder):
    """Orders that no search proves optimal."""
    draw = random.Random(0)
    rows = [f"J{k}," + ",".join(str(draw.randint(1, 99)) for _ in range(8)) for k in range(60)]
    (folder / "orders.csv").write_text("\n".join(["Job,M1,M2,M3,M4,M5,M6,M7,M8", *rows]))
    (folder / "line.yaml").write_text("machines: [M1, M2, M3, M4, M5, M6, M7, M8]\n")
    return folder


def test_a_version_is_what_the_commands_read(tab, shop, run, monkeypatch):
    view = tab.plan()
    monkeypatch.chdir(shop)
    assert run("check", "orders.csv", "versions/0001/plan.json", "--line", "line.yaml").code == 0
    again = json.loads(run(*shlex.split(view["command"])[1:], "--json").out)
    assert [again["job_names"][job] for job in again["sequence"]] == view["chart"]["jobs"]
    book = tab.send("GET", "/api/versions/1/plan.xlsx").body
    assert len(openpyxl.load_workbook(io.BytesIO(book)).sheetnames) > 1
    assert not check(bfsp.read("orders.csv", line="line.yaml"), book).problems


@pytest.mark.parametrize("keys", ["", "format_version: 2\nlines: 2\n"], ids=["line", "plant"])
def test_a_search_is_shown_live_is_the_only_one_and_can_be_stopped(open_board, desk, keys):
    with (long_search(desk) / "line.yaml").open("a") as line:
        line.write(keys)
    tab = open_board(desk)
    tab.post("plan", seconds=600)
    while "view" not in (job := tab.get("job", seen=0)):
        time.sleep(0.01)
    assert (job["status"], len(job["view"]["chart"]["jobs"])) == ("running", 60)
    for path in ("plan", "preview"):
        assert tab.another().ask(path).error["kind"] == "busy"
    tab.post("stop")
    assert tab.ended()["value"] <= job["value"]
    assert tab.get("state")["current"] == 1


def test_undo_and_redo_keep_every_version_as_it_was_shown(tab, open_board, shop):
    first = tab.plan()
    tab.upload("orders.csv", (shop / "orders.csv").read_text().replace("30,60", "90,60"))
    second = tab.plan()
    assert first["chart"] != second["chart"]
    state = tab.post("current", version=tab.get("state")["undo"])
    assert [state[key] for key in ("current", "undo", "redo")] == [1, None, 2]
    assert state["changed"] == ["orders.csv"]
    reopened = open_board(shop)
    assert reopened.get("state")["current"] == 1
    assert [reopened.get(f"versions/{number}") for number in (1, 2)] == [first, second]
    assert reopened.plan()["number"] == 3


@pytest.mark.parametrize("servers", [1, 2])
def test_two_tabs_cannot_overwrite_each_other(tab, open_board, shop, servers):
    first = tab if servers == 1 else open_board(shop)
    tabs, keys = [one.another() for one in (tab, first) * 3], tab.get("line")["keys"]

    def save(number):
        return tabs[number].ask("line", "PUT", keys=keys | {"name": f"Tab {number}"}).status

    with ThreadPoolExecutor(len(tabs)) as pool:
        statuses = list(pool.map(save, range(len(tabs))))
    assert sorted(statuses) == [200, *[409] * 5]
    assert tab.get("line")["keys"]["name"] == f"Tab {statuses.index(200)}"
    other = first.another()
    tab.loaded().plan()
    assert other.ask("plan").error["kind"] == "stale"
    assert other.upload("orders.csv", "Job,Cut\nA,1\n").error["kind"] == "stale"


def test_a_search_that_ends_later_does_not_displace_another_servers_plan(open_board, desk):
    slow, quick = open_board(long_search(desk)), open_board(desk)
    slow.post("plan", seconds=600)
    quick.plan()
    slow.post("stop")
    assert slow.ended()["version"] == 2
    assert (slow.get("state")["current"], check_versions(desk)) == (1, [1, 2])


def test_a_sheet_that_was_changed_in_excel_is_noticed(tab, shop):
    tab.plan()
    path = shop / "orders.csv"
    old, status = path.read_text(), path.stat()
    path.write_text(old.replace("D,Hall", "E,Hall"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert tab.ask("plan").error["kind"] == "stale"
    assert tab.get("state")["changed"] == ["orders.csv"]
    view = tab.plan()
    assert "E" in view["chart"]["jobs"]
    assert "renamed" in view["warnings"][0]
    assert tab.get("state")["changed"] == []
    path.unlink()
    assert tab.get("state")["changed"] == ["orders.csv"]
    assert "D" in tab.get("versions/1")["chart"]["jobs"]


def test_a_sheet_that_changes_during_a_search_is_not_taken_for_planned(open_board, desk):
    tab = open_board(long_search(desk))
    tab.post("plan", seconds=600)
    with (desk / "orders.csv").open("a") as sheet:
        sheet.write("\nLate,1,2,3,4,5,6,7,8")
    tab.post("stop")
    tab.ended()
    assert (tab.get("state")["changed"], check_versions(desk)) == (["orders.csv"], [1])


def test_a_damaged_version_is_named_and_hides_no_other(tab, open_board, shop):
    for _ in range(3):
        tab.plan()
    (shop / "versions/0001/version.json").write_text("{")
    (shop / "versions/0002/inputs/orders.csv").write_text("Order,Colour,Due,Cut,Paint\nA,R,,1,2\n")
    tab = open_board(shop)
    assert [version["number"] for version in tab.get("state")["versions"]] == [3, 2]
    assert "changed after it was saved" in tab.send("GET", "/api/versions/2").error["text"]
    assert tab.plan()["number"] == 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"format_version": 2}', "needs a newer bfsp"),
        ("[]", "damaged"),
        ('{"format_version": 1, "answers": {"add": "-"}}', "damaged"),
    ],
)
def test_settings_that_cannot_be_read_are_left_alone(run, shop, content, words):
    (shop / "board.json").write_text(content)
    ran = run("serve", str(shop), "--port", "0", "--no-browser")
    assert (ran.code, ran.out, (shop / "board.json").read_text()) == (2, "", content)
    assert words in ran.err


class Killed(BaseException):
    pass


def test_a_stop_at_each_step_of_saving_leaves_the_old_state_or_the_new(shop, monkeypatch):
    def save(board):
        basis = board.planner.basis(PlanChange(revision=board.state()["revision"]))
        task = basis.task(0)
        with board.store.folder.locked():
            board.versions.save(basis.candidate(task.run(), "Plan", task))

    save(Board(shop))
    for fatal in count():
        before, steps = Board(shop).state()["current"], count()

        def sync(_, steps=steps, fatal=fatal):
            if next(steps) == fatal:
                raise Killed

        monkeypatch.setattr(os, "fsync", sync)
        with suppress(Killed):
            save(Board(shop))
            break
        assert Board(shop).state()["current"] in (before, check_versions(shop)[-1])
    assert fatal > 6
    assert Board(shop).state()["current"] == check_versions(shop)[-1]


def work_until_killed(process, tab, seconds):
    """Gives the last version and the last name of the line that were shown as saved."""
    keys, saved = tab.get("line")["keys"], [tab.plan(seconds=0)["number"], 0]
    threading.Timer(seconds, process.kill).start()
    with suppress(OSError, HTTPException):
        for turn in count(1):
            tab.post("line", "PUT", keys=keys | {"name": f"Turn {turn}"})
            saved[1] = turn
            saved[0] = tab.plan(seconds=0)["number"]
    process.wait()
    return saved


@pytest.mark.parametrize("kills", [1, pytest.param(15, marks=pytest.mark.sweep)])
def test_a_kill_loses_nothing_that_was_shown_as_saved(run_board, open_board, shop, kills):
    draw = random.Random(kills)
    for _ in range(kills):
        version, turn = work_until_killed(*run_board(shop), draw.uniform(0.1, 0.4))
        tab = open_board(shop)
        assert tab.get("state")["current"] in (version, version + 1)
        if turn:
            assert tab.get("line")["keys"]["name"] in (f"Turn {turn}", f"Turn {turn + 1}")
        assert len(tab.get(f"versions/{version}")["chart"]["jobs"]) == 4
        newest = tab.plan()["number"]
    assert check_versions(shop) == list(range(1, newest + 1))


def test_the_command_listens_here_alone_and_saves_its_search_at_ctrl_c(run_board, desk, run):
    process, tab = run_board(long_search(desk))
    sockets = psutil.Process(process.pid).net_connections()
    assert {own.laddr for own in sockets if own.status == "LISTEN"} == {("127.0.0.1", tab.port)}
    assert len(tab.token) > 40
    assert "--port 0" in run("serve", str(desk), "--port", str(tab.port), "--no-browser").err
    tab.post("plan", seconds=600)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert (out, len(err.splitlines())) == ("", 1)
    assert check_versions(desk) == [1]
