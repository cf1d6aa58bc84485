"""More orders from a second table, and the line file's keys for reading."""

import io
import json
from pathlib import Path

import pytest

import bfsp

ORDERS = "Order,Status,Colour,Cut,Paint\nA,open,Red,3,4\nB,open,Blue,5,6\nC,done,Red,7,8\n"
LINE = {"machines": ["Cut", "Paint"], "orders": {"job": "Order", "family": "Colour"}}


def read(orders, added, **keywords):
    return bfsp.read(io.StringIO(orders), add=io.StringIO(added), **keywords)


def test_added_orders_go_by_their_titles_and_pass_where():
    line = LINE | {"format_version": 2, "orders": LINE["orders"] | {"where": {"Status": "open"}}}
    instance = read(ORDERS, "Rush orders\npaint;CUT;Order;Colour\n1;2;'=R;Blue\n", line=line)
    assert instance.job_names == ("A", "B", "=R")
    assert instance.times.tolist() == [[3, 4], [5, 6], [2, 1]]
    assert instance.families.tolist() == [0, 1, 1]


def test_an_added_order_may_have_a_row_for_each_operation():
    head = "Job,Machine,Time\n"
    orders = f"{head}A,Cut,3\nA,Paint,4\nB,Cut,5\nB,Paint,6\n"
    assert read(orders, f"{head}R,Cut,1\nR,Paint,2\n").times.tolist() == [[3, 4], [5, 6], [1, 2]]
    with pytest.raises(bfsp.InputError, match="Weld"):
        read(orders, f"{head}R,Cut,1\nR,Paint,2\nR,Weld,9\n")


def test_an_added_order_may_name_only_its_product(folder):
    Path("times.csv").write_text("Product,Cut,Paint\nGate,3,4\nPost,5,6\n")
    orders = {"job": "Order", "product": "Product", "quantity": "Qty"}
    line = LINE | {"orders": orders, "times": {"file": "times.csv"}}
    instance = read("Order,Product,Qty\nA,Gate,1\n", "Order,Product,Qty\nR,Post,2\n", line=line)
    assert instance.times.tolist() == [[3, 4], [5, 6], [5, 6]]


def test_a_total_above_the_added_orders_stays_out():
    orders = "Job,Cut,Paint\nA,3,4\nB,5,6\nC,1,1\nTotal,9,11\n"
    assert read(orders, "Job,Cut,Paint\nR,2,2\n", strict=True).job_names == ("A", "B", "C", "R")


def test_an_order_that_is_there_already_is_not_made_twice():
    with pytest.warns(bfsp.InputWarning, match="not added .*'B'"):
        instance = read(ORDERS, "Order,Colour,Cut,Paint\nB,Red,1,1\n", line=LINE)
    assert instance.times.tolist() == [[3, 4], [5, 6], [7, 8]]


@pytest.mark.parametrize(
    ("orders", "added", "words"),
    [
        (ORDERS, "Order,Cutt,Paint\nR,1,2\n", "lack it: column 2 .'Cutt'. of the input"),
        (ORDERS, "Order,Cut,Paint\nR,1,soon\n", "row 2 of the input"),
        (ORDERS, "Order,Cut,Paint\n,1,2\n", "row 2 of the input has no 'Order'"),
        (ORDERS, "Order,Cut,Paint\n", "a row for each order"),
        ("3,4\n5,6\n7,8\n", "Cut,Paint\n1,2\n", "a table with titles"),
        ('{"times": [[3, 4], [5, 6]]}', "Cut,Paint\n1,2\n", "a table with titles"),
        ("Machine,A,B,C\nCut,3,4,5\nPaint,6,7,8\n", "Machine,A,B,C\nR,1,2,3\n", "stand in rows"),
    ],
)
def test_what_cannot_be_added_is_refused(orders, added, words):
    line = {"machines": ["Cut", "Paint"]}
    with pytest.raises(bfsp.InputError, match=words):
        read(orders, added, line=line, rows="jobs" if orders[0] in "3{" else None)


def test_the_flag_adds_orders_and_never_overwrites_them(folder, run):
    Path("rush.csv").write_text("Job,Saw,Mill,Wash\nPin,1,1,1\n")
    assert json.loads(run("solve", "line.csv", "--add", "rush.csv", "--json").out)["jobs"] == 4
    assert (
        "never overwritten" in run("solve", "line.csv", "--add", "rush.csv", "-o", "rush.csv").err
    )


@pytest.mark.parametrize("saved_as", ["cp1250", "utf-8"])
def test_the_line_files_encoding_holds_only_for_a_file_that_is_not_unicode(saved_as):
    line = LINE | {"format_version": 2, "orders": {"job": "Order", "encoding": "cp1250"}}
    content = "Order,Cut,Paint\nKřeček,1,2\n".encode(saved_as)
    assert bfsp.read(content, line=line, strict=True).job_names == ("Křeček",)
