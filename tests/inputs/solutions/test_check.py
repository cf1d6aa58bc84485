import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import bfsp
from bfsp.outputs import checking

pytestmark = pytest.mark.usefixtures("folder")

VERSION_1 = Path(__file__).parents[2] / "released" / "version-1" / "result_v1.json"


def verdict_on(instance, text, encoding="utf-8"):
    Path("solution").write_bytes(text.encode(encoding))
    return checking.check(instance, "solution")


def edited(**changes):
    return json.dumps({**json.loads(VERSION_1.read_bytes()), **changes})


def named(*names):
    return bfsp.Instance([[1 + job, 2] for job in range(len(names))], job_names=names)


def test_version_1_stays_readable(run):
    ran = run("check", "line.csv", str(VERSION_1), "--json")
    assert ran.code == 0
    assert json.loads(ran.out) == {
        "format_version": 1,
        "instance": "line",
        "valid": True,
        "problems": [],
        "makespan": 12,
        "stated_makespan": 12,
        "objective": "makespan",
        "value": 12,
        "stated_objective": "makespan",
        "stated_value": None,
        "sequence": [1, 2, 0],
    }


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_our_own_files_give_their_sequence_back(awkward, result_of, extension):
    result = result_of(awkward.instance, [3, 0, 7, 5, 1, 6, 2, 4])
    bfsp.save(result, f"plan.{extension}")
    verdict = checking.check(result.instance, f"plan.{extension}")
    assert (verdict.problems, verdict.sequence) == ([], result.sequence)


def test_a_workbook_whose_sheets_disagree_is_refused(line, result):
    bfsp.save(result, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Order"]["B2"], book["Order"]["B3"] = "Gear box", "Cap"
    book.save("plan.xlsx")
    with pytest.raises(bfsp.InputError, match="'Operations' and 'Order' give different sequences"):
        checking.check(line, "plan.xlsx")
    del book["Operations"]
    book.save("plan.xlsx")
    assert checking.check(line, "plan.xlsx").sequence == (2, 1, 0)


@pytest.mark.parametrize(
    "text",
    [
        "Cap\nGear box\nShaft\n",
        "\r\n  Cap \r\n\r\nGear\xa0box\r\nShaft",
        "Cap, Gear box, Shaft",
        "Cap,Gear box,\nShaft,",
        "Cap;Gear box;Shaft;;",
        "Cap\tGear box\tShaft",
        "Cap Gear box Shaft",
        'Cap "Gear box" Shaft',
        "cap, GEAR  BOX; shaft",
        "Cap -> Gear box → Shaft",
        "Job\nCap\nGear box\nShaft",
        "Order: Cap, Gear box, Shaft",
        "# Monday\nCap\nGear box\nShaft",
        "1. Cap\n2. Gear box\n3. Shaft",
        "['Cap', 'Gear box', 'Shaft']",
        '["Cap", "Gear box", "Shaft"]',
        "[1, 2, 0]",
        '{"sequence": [1, 2, 0]}',
        '{"format_version": 1.0, "sequence": [1.0, 2.0, 0.0]}',
        "job,machine\nCap,SAW\nCap,Mill\nGear box,Saw\nGear box,Mill\nShaft,Saw\nShaft,Mill",
        "Nr;Auftrag\n1;Cap\n2;Gear box\n3;Shaft",
        "Week 9\n\nPosition;Job;Note\n1;Cap;after Shaft\n2;Gear box;\n3;Shaft;",
        "job,machine\nCap,Saw\nGear box,Saw\nShaft,Saw\nCap,Mill\nGear box,Mill\nShaft,Mill",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_as_people_write_them(line, text, encoding):
    verdict = verdict_on(line, text, encoding)
    assert (verdict.problems, verdict.sequence) == ([], (1, 2, 0))
    assert verdict.timetable.makespan == 12


@pytest.mark.parametrize(
    "text", ["3 1 2", "3-1-2", "3.0\n1.0\n2.0", "03,01,02", "[3, 1, 2]", "(3 1 2)"]
)
def test_numbers_are_job_names(text):
    assert verdict_on(named("1", "2", "3"), text).sequence == (2, 0, 1)


@pytest.mark.parametrize(
    "names",
    [
        ("a", "A", "a."),
        ("Bolt, M6", "Bolt, M8", "Bolt"),
        ("# 1", "#2", "Job"),
        ("1", "01", "1.0"),
        ("Order", "1. Cap", "A - B"),
        ('3" pipe', '"x"', "x"),
    ],
)
def test_an_exact_name_on_its_own_line_always_wins(names):
    assert verdict_on(named(*names), "\n".join(reversed(names))).sequence == (2, 1, 0)


@pytest.mark.parametrize(
    ("text", "warning"),
    [("Plan for Monday\nCap\nGear box\nShaft", "title"), ("1 2 0", "job indexes")],
)
def test_a_guess_is_never_silent(line, text, warning):
    with pytest.warns(bfsp.InputWarning, match=warning):
        assert verdict_on(line, text).sequence == (1, 2, 0)


@pytest.mark.parametrize(
    ("text", "messages"),
    [
        ("Cap\nShaft", ["missing job: 'Gear box'"]),
        ("Cap\nShaft\nCap\nGear box", ["repeated job: 'Cap' at positions 1, 3"]),
        ("Cap\nShaft\nGear box\nLid", ["unknown job: 'Lid' at position 4"]),
        ("Gearbox\nCap\nShaft", ["(did you mean 'Gear box'?)", "missing job: 'Gear box'"]),
        (edited(makespan=11), ["wrong makespan: the file says 11, but this plan takes 12"]),
        (edited(sequence=[1, 1, 0]), ["repeated job: 'Cap'", "missing job: 'Gear box'"]),
        (edited(sequence=[1, -1, 0]), ["index -1", "missing job: 'Gear box'"]),
    ],
)
def test_faults_are_named_and_exit_with_1(run, text, messages):
    Path("solution").write_text(text, encoding="utf-8")
    ran = run("check", "line.csv", "solution")
    assert ran.code == 1
    assert all(message in ran.out for message in messages)
    document = json.loads(run("check", "line.csv", "solution", "--json").out)
    assert (document["valid"], len(document["problems"])) == (False, len(messages))


def test_a_changed_time_is_named_even_if_the_makespan_is_the_same(line):
    times = line.times.copy()
    times[2, 0] += 1
    verdict = checking.check(bfsp.Instance(times, job_names=line.job_names), str(VERSION_1))
    assert [problem.kind for problem in verdict.problems] == ["changed_instance"]
    assert verdict.timetable.makespan == 12


def test_renamed_jobs_with_the_same_times_keep_their_sequence(line):
    with pytest.warns(bfsp.InputWarning, match="renamed"):
        verdict = checking.check(bfsp.Instance(line.times), str(VERSION_1))
    assert (verdict.problems, verdict.sequence) == ([], (1, 2, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no jobs"),
        (edited(format_version=4), "install a newer bfsp"),
        (edited(format_version="1"), "'format_version' must be"),
        (edited(makespan="12"), "'makespan' must be a number"),
        (edited(makespan=float("nan")), "'makespan' must be a number"),
        (edited(sequence=[True, 2, 0]), "'sequence' must be"),
        (edited(value="3"), "'value' must be a number"),
        (edited(objective=["flowtime"]), "unknown objective"),
        (edited(features=3), "'features' must be"),
        (edited(buffers=3), "'buffers' must be"),
        (edited(job_names=3), "'job_names' must be"),
        (edited()[:100], "not valid JSON"),
        ('{"times": [[1]]}', "no 'sequence'"),
        ("position,job\n1,\n2,", "'job' is empty"),
        ("job,machine\nCap,Saw\nShaft,Saw\nShaft,Mill\nCap,Mill", "no job can pass another"),
        ("%PDF-1.4", "not a solution"),
        ("position,job\n2,Cap\n1,Shaft\n3,Gear box", "give different sequences"),
    ],
)
def test_an_unreadable_solution_exits_with_2(run, text, message):
    Path("solution").write_text(text, encoding="utf-8")
    ran = run("check", "line.csv", "solution")
    assert ran.code == 2
    assert "error: solution: " in ran.err
    assert message in ran.err


def test_numbers_that_could_be_names_or_indexes_are_refused():
    with pytest.raises(bfsp.InputError, match="could be job names or job indexes"):
        verdict_on(named("2", "0", "1"), "[0, 1, 2]")


PIECES = ["Cap", "Gear", "box", "Shaft", "job", "machine", "position", *'012 \n\t,;"#[]{}-.:']


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=300,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_sequence_or_a_reason(line, text):
    try:
        verdict = verdict_on(line, text)
    except bfsp.InputError as error:
        assert str(error).startswith("solution: ")
    else:
        assert verdict.problems or sorted(verdict.sequence) == [0, 1, 2]
