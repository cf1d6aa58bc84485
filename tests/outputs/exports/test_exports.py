import csv
import errno
import os
import pickle
import re
import sys
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import bfsp
from bfsp.experiments.reporting import sheets
from bfsp.experiments.reporting.summary import Summary
from bfsp.outputs import checking, exports

pytestmark = pytest.mark.usefixtures("folder")

OPERATIONS = [
    ("position", "job", "machine", "start", "finish", "departure", "blocked"),
    (1, "Cap", "Saw", 0, 1, 1, 0),
    (1, "Cap", "Mill", 1, 5, 5, 0),
    (1, "Cap", "Wash", 5, 7, 7, 0),
    (2, "Gear box", "Saw", 1, 3, 5, 2),
    (2, "Gear box", "Mill", 5, 6, 7, 1),
    (2, "Gear box", "Wash", 7, 10, 10, 0),
    (3, "Shaft", "Saw", 5, 9, 9, 0),
    (3, "Shaft", "Mill", 9, 11, 11, 0),
    (3, "Shaft", "Wash", 11, 12, 12, 0),
]


def csv_rows(result, **dialect):
    bfsp.save(result, "plan.csv")
    with Path("plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, **dialect))


def workbook(result):
    bfsp.save(result, Path("plan.XLSX"))
    return openpyxl.load_workbook("plan.XLSX")


def test_csv_has_every_operation(result):
    assert csv_rows(result) == [list(map(str, row)) for row in OPERATIONS]


def test_xlsx_has_every_operation_the_order_and_the_machines(result):
    book = workbook(result)
    assert list(book["Operations"].values) == OPERATIONS
    assert list(book["Order"].values)[1:] == [
        (1, "Cap", 0, 7, 0),
        (2, "Gear box", 1, 10, 3),
        (3, "Shaft", 5, 12, 0),
    ]
    assert list(book["Machines"].values)[1][1:] == pytest.approx((7 / 12, 2 / 12, 3 / 12))


def test_decimal_times_have_no_float_noise(result_of):
    rows = csv_rows(result_of(bfsp.Instance([[0.1, 0.7], [0.2, 0.00001]])))
    assert [row[3:] for row in rows[3:]] == [
        ["0.1", "0.3", "0.8", "0.5"],
        ["0.8", "0.80001", "0.80001", "0"],
    ]


def test_durations_are_durations_in_a_workbook(result_of):
    Path("clock.csv").write_text("Job,Saw,Mill\nShaft,23:30:00,1:00:05\n", encoding="utf-8")
    book = workbook(result_of(bfsp.read("clock.csv")))
    assert book["Operations"]["E3"].value == timedelta(hours=24, minutes=30, seconds=5)


def test_no_csv_cell_is_a_formula(awkward):
    rows = csv_rows(awkward)
    assert rows[1][1:3] == ["'=1+1", "'+A1"]
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_way_of_splitting_the_csv_gives_a_formula(result_of, delimiter):
    names = ["a;=1+1;b", "c\t=1+1\td", 'e;"=1+1', "f; @A1", "g,=1+1", ";;-2", "h\n=1", "i;j"]
    instance = bfsp.Instance([[1, 2]] * 8, job_names=names, machine_names=["k;+1", "l;"])
    order = (7, 3, 0, 1, 2, 6, 5, 4)
    cells = [
        cell for row in csv_rows(result_of(instance, order), delimiter=delimiter) for cell in row
    ]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))]
    verdict = checking.check(instance, "plan.csv")
    assert (verdict.problems, verdict.sequence) == ([], order)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_nor_does_splitting_an_experiments_csv(lab, delimiter):
    lab.write("a;=1+1;b.csv", Path("line.csv").read_text(encoding="utf-8"))
    lab.run("instances: ['a;=1+1;b.csv']\nalgorithms: [{name: neh, label: 'c;@A1'}]\nruns: 1")
    results = lab.results()
    for content in (sheets.runs_csv(results), sheets.summary_csv(Summary(results))):
        rows = list(csv.reader(content.decode().splitlines(), delimiter=delimiter))
        assert len(rows) == 2
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=@"))]


def test_every_name_in_a_workbook_is_text(awkward):
    book = workbook(awkward)
    assert [cell.value for cell in book["Order"]["B"][1:]] == list(awkward.instance.job_names)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize(
    "name", ["P_x1200_A", "_x000D__x0041_x0042_", "_x005F_x0041_", "a<b>&amp;"]
)
def test_a_name_that_looks_like_an_escape_comes_back_from_a_workbook(result_of, name):
    names = {"job_names": [name, "B"], "machine_names": [name], "families": [name, "B"]}
    line = bfsp.Instance([[1], [2]], name=name, weights=[1, 2], **names)
    bfsp.save(result_of(line), "plan.xlsx")
    book = CalamineWorkbook.from_path("plan.xlsx")
    assert book.get_sheet_by_name("Operations").to_python()[1][1:3] == [name] * 2
    assert book.get_sheet_by_index(4).to_python()[0][0] == f"{name}: dispatch list for {name}"
    assert not re.search("_x[0-9A-F]{4}_", book.sheet_names[4])
    assert checking.check(line, "plan.xlsx").problems == []


def test_a_plan_too_long_for_a_sheet_is_refused():
    instance = bfsp.Instance(np.ones((2048, 512), dtype=int))
    with pytest.raises(bfsp.InputError, match=r"save it as \.csv"):
        exports.check_outputs([Path("plan.xlsx")], instance)


def test_a_full_disk_leaves_the_old_file(result, folder, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("plan.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(bfsp.InputError, match="No space left"):
        bfsp.save(result, "plan.json")
    assert Path("plan.json").read_bytes() == b"old"
    assert {path.name for path in folder.iterdir()} == {"line.csv", "plan.json"}


def test_a_failed_workbook_gives_its_disk_space_back(result, folder, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(openpyxl.Workbook, "save", fail)
    with pytest.raises(bfsp.InputError, match=r"plan\.xlsx: can't be written: No space left"):
        bfsp.save(result, "plan.xlsx")
    assert [path.name for path in folder.iterdir()] == ["line.csv"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and permissions")
def test_replacing_keeps_links_and_permissions(result):
    Path("real.json").touch(mode=0o600)
    Path("link.json").symlink_to("real.json")
    bfsp.save(result, "link.json")
    assert Path("link.json").is_symlink()
    assert b"sequence" in Path("real.json").read_bytes()
    assert Path("real.json").stat().st_mode & 0o777 == 0o600


def test_a_pickled_result_saves_the_same_file(result):
    assert csv_rows(pickle.loads(pickle.dumps(result))) == csv_rows(result)


def test_an_optimum_is_only_claimed_when_proved(result):
    def bound_remark(result):
        return workbook(result)["Summary"]["C4"].value

    assert bound_remark(replace(result, lower_bound=11.999)).startswith("gap under 0.1%")
    assert "optimal" in bound_remark(replace(result, lower_bound=12, optimal=True))


def test_swapped_arguments_are_refused(result):
    with pytest.raises(bfsp.InputError, match="a Result, then a path"):
        bfsp.save("plan.json", result)
