"""Times that are worked out from set-ups, lot sizes and rates."""

import pytest
from typer.testing import CliRunner

import bfsp
from bfsp.cli import make_app

ROUTING = """Order,Op,Work centre,Qty,Set-up (h),Run (min/pc)
A,10,Cut,100,0.5,0.25
A,20,Weld,100,0.25,1.5
B,10,Cut,40,0.5,0.5
B,20,Weld,40,0.25,2
"""
RATES = "Product,Qty,Filler (bottles/min),Capper (pcs/h)\nCola,600,120,9000\nSoda,900,60,6000\n"
LOTS = [[55, 165], [50, 95]]


@pytest.mark.parametrize(
    "formula", ["Set-up + Qty * Run", "Set-up (h)+Run (min/pc)*Qty", "column 5 + column 4 * Run"]
)
def test_a_lot_is_one_job(read_text, formula):
    line = read_text(ROUTING, columns=formula, strict=True)
    assert (line.times.tolist(), line.unit, line.job_names) == (LOTS, "min", ("A", "B"))


def test_a_quantity_outside_the_formula_still_repeats(read_text):
    assert read_text(ROUTING, columns="Run / 2", quantity="Qty").times[::100, 0].tolist() == [
        0.125,
        0.25,
    ]


def test_rates(read_text, refusal):
    flag = "Qty / Filler (bottles/min),Qty / Capper (pcs/h)"
    assert f'--columns "{flag}"' in refusal(RATES)
    line = read_text(RATES, columns=flag, strict=True)
    assert (line.times.tolist(), line.machine_names) == ([[5, 4], [15, 9]], ("Filler", "Capper"))


@pytest.mark.parametrize(
    ("text", "formula", "told"),
    [
        (ROUTING, "Set-up + Qyt * Run", "there is no column 'Qyt'"),
        (ROUTING, "Run / 0", "divided by 0"),
        (ROUTING.replace("0.5,0.5", "x,0.5"), "Set-up + Run", "'x' is not a number"),
        (ROUTING.replace(" (h)", ""), "Set-up + Run", "others name no unit"),
        (RATES.replace(",60,", ",0,"), "Qty / column 3", "row 3, column 3"),
    ],
)
def test_faults(refusal, text, formula, told):
    assert told in refusal(text, columns=formula)


@pytest.mark.parametrize(
    ("text", "formula"),
    [(ROUTING, "Set-up + Qty * Run"), (RATES, "Qty / column 3,Qty / column 4")],
)
def test_a_line_file_keeps_the_formulas(tmp_path, monkeypatch, text, formula):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    run = CliRunner().invoke(make_app(), ["init", "a.csv", "--columns", formula, "-o", "line.yaml"])
    assert run.exit_code == 0, run.output
    declared = bfsp.read("a.csv", line="line.yaml", strict=True)
    assert declared.times.tolist() == bfsp.read("a.csv", columns=formula).times.tolist()


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("Speeds in bottles per minute\nJob,Fill,Cap\nA,4,5\nB,8,2\n", "1 / Fill,1 / Cap"),
        ("Job,Fill,Cap\n,pcs/s,pcs/s\nA,4,5\nB,8,2\n", "1 / Fill (pcs/s),1 / Cap (pcs/s)"),
        ("Job,Machine,Speed\nA,Fill,4\nA,Cap,5\nB,Fill,8\nB,Cap,2\n", "1 / Speed"),
        ("Job,Machine,Value,Per\nA,X,4,u/s\nA,Y,5,u/s\nB,X,8,u/s\nB,Y,2,u/s\n", "1 / Value"),
    ],
)
def test_rates_are_told_wherever_the_file_says_so(read_text, refusal, text, flag):
    assert f'--columns "{flag}"' in refusal(text, strict=True)
    assert read_text(text, columns=flag, strict=True).times.tolist() == [[0.25, 0.2], [0.125, 0.5]]
