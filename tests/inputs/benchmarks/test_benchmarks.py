"""Benchmark text: size lines, pairs, labels, and files of many instances."""

import io

import pytest

import bfsp
from bfsp.inputs.benchmarks.taillard import generate
from bfsp.inputs.reader import read_all

TIMES = [[12, 7, 30], [5, 21, 9], [16, 4, 11], [8, 25, 6]]
JOBS = "12 7 30\n5 21 9\n16 4 11\n8 25 6\n"
MACHINES = "12 5 16 8\n7 21 4 25\n30 9 11 6\n"
CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"


def pairs(first, times=TIMES):
    return "".join(" ".join(f"{k} {t}" for k, t in enumerate(job, first)) + "\n" for job in times)


def taillard_block(size, matrix):
    return f"{CAPTION} {size} 4711 99 90\nprocessing times :\n{matrix}"


def library_block(name, size, matrix):
    return f" ++++++\n\n instance {name}\n\n ++++++\n A small line (number 1)\n {size}\n{matrix}"


LAYOUTS = {
    "job rows": "4 3\n" + JOBS,
    "machine rows": "4 3\n" + MACHINES,
    "size with a cross": "4x3\n" + JOBS,
    "size on two lines": "4\n3\n" + JOBS.replace(" ", "\t"),
    "size and seed on three lines": "4\n3\n4711\n" + JOBS,
    "five numbers": "4 3 4711 99 90\n" + MACHINES,
    "size as wide as a row": "4 3 4711\n" + JOBS,
    "commas": ("4 3\n" + JOBS).replace(" ", ","),
    "padded size": "4;3;\n" + JOBS.replace(" ", ";"),
    "spaced size above commas": "4 3\n" + JOBS.replace(" ", ", "),
    "Taillard": taillard_block("4 3", MACHINES),
    "Taillard, wrapped": taillard_block("4 3", "12 5 16 8 7\n21 4 25 30 9\n11 6\n"),
    "machines first, and said so": "machines jobs\n3 4\n" + MACHINES,
    "pairs from 0": "4 3\n" + pairs(0),
    "pairs from 1": "4 3\n" + pairs(1),
    "pairs, machines first": "3 4\n" + pairs(0),
    "pairs without a size": pairs(1),
    "comments": "# a line\n4 3  # jobs, machines\n// times\n" + JOBS + "% done\n",
    "trailing notes": "4 3\n" + JOBS + "Best known: 98\nSequence: 2 1 4 3\n\nSee page 12.\n",
    "trailing bounds": "4 3\n" + JOBS + "\n98 90\n",
    "trailing makespan": "4 3\n" + MACHINES + "98\n",
    "numbered jobs": "4 3\n1 12 7 30\n2 5 21 9\n3 16 4 11\n4 8 25 6\n",
    "size, then a header": "4 3\nM1 M2 M3\n" + JOBS,
    "size, then labels": "3 4\nM1 12 5 16 8\nM2 7 21 4 25\nM3 30 9 11 6\n",
    "labelled machines": "M1: 12 5 16 8\nM2: 7 21 4 25\nM3: 30 9 11 6\n",
    "labelled, commas": "M 1: 12, 5, 16, 8\nM 2: 7, 21, 4, 25\nM 3: 30, 9, 11, 6\n",
    "labelled jobs": "Job 1: 12 7 30\nJob 2: 5 21 9\nJob 3: 16 4 11\nJob 4: 8 25 6\nMakespan: 98\n",
    "labels on own lines": "Machine 1\n12 5 16 8\nMachine 2\n7 21 4 25\nMachine 3\n30 9 11 6\n",
    "size in words": "jobs: 4\nmachines: 3\n" + MACHINES,
    "size in letters": "n=4 m=3\n" + JOBS,
    "size in a comment": "# 4 jobs, 3 machines\n" + MACHINES,
    "rows in a comment": "# each row is a machine\n" + MACHINES,
    "bare, then notes": "# rows: jobs\n" + JOBS + "best sequence: 2 1 4 3\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layout_gives_the_times(read_text, text):
    assert read_text(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("3 2\n4 5\n6 7\n8 9\n", [[4, 5], [6, 7], [8, 9]]),
        ("3 1\n4\n6\n8\n", [[4], [6], [8]]),
        ("3 1\n4 6 8\n", [[4], [6], [8]]),
        ("1 1\n4\n", [[4]]),
        ("4 2\n" + pairs(0, [[9, 8]] * 4), [[9, 8]] * 4),
        ("2 3\n" + pairs(0, TIMES[:2]), TIMES[:2]),
        ("4 2\n1 2 3 4\n5 6 7 8\n", [[1, 5], [2, 6], [3, 7], [4, 8]]),
        ("5 2\n1 9\n2 8\n3 7\n4 6\n5 5\n", [[1, 9], [2, 8], [3, 7], [4, 6], [5, 5]]),
        (taillard_block("2 2", "1 2\n3 4\n"), [[1, 3], [2, 4]]),
    ],
)
def test_sizes_that_could_mislead(read_text, text, times):
    assert read_text(text).times.tolist() == times


def test_the_seed_settles_a_square(read_text):
    times = generate(6, 6, 4711)
    for matrix in (times, zip(*times, strict=True)):
        text = "6 6 4711 0 0\n" + "".join(" ".join(map(str, row)) + "\n" for row in matrix)
        assert read_text(text).times.tolist() == times


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (JOBS, "jobs"),
        (MACHINES, "machines"),
        ("3 4\n" + MACHINES, "machines"),
        ("3 4\n" + JOBS, "jobs"),
        ("Flow shop data\n" + JOBS, "jobs"),
        ("4 3\n" + JOBS.replace("\n", " "), "jobs"),
        ("4\n3\n" + MACHINES.replace(" ", "\n"), "machines"),
    ],
)
def test_two_readings_are_named_and_rows_settles_them(read_text, refusal, text, rows):
    message = refusal(text)
    assert "--rows jobs" in message
    assert "--rows machines" in message
    assert read_text(text, rows=rows).times.tolist() == TIMES


def test_a_small_first_row_is_no_size_line(read_text):
    assert read_text("2 3 4\n1 5 6\n7 8 9\n", rows="jobs").jobs == 3
    assert read_text("1 2\n3 4\n", rows="jobs").times.tolist() == [[1, 2], [3, 4]]


def test_a_square_needs_rows(read_text, refusal):
    assert "square" in refusal("3 3\n1 2 3\n4 5 6\n7 8 9\n")
    assert read_text("3 3\n1 2 3\n4 5 6\n7 8 9\n", rows="machines").times[0].tolist() == [1, 4, 7]


def test_rows_beats_the_size_line(read_text):
    assert read_text("4 3\n" + JOBS, rows="machines").jobs == 3


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("4 3\n" + JOBS[:-7], "row 5, column 1: the times end after 3 of 4 rows"),
        ("4 3\n" + JOBS[:-3], "row 5, column 3"),
        ("4 3\n" + JOBS + "1 2 3\n", "row 6: more than 4 rows"),
        ("4 3\n" + JOBS.replace("21 9", "21"), "row 3, column 3"),
        ("4 3\n" + JOBS.replace("21 9\n16", "21\n9 16"), "row 3, column 3"),
        ("4 3\n" + JOBS.replace("21", "x"), "row 3, column 2"),
        ("4 3\n" + JOBS.replace("12", "x"), "row 2, column 1"),
        ("4 3\n" + JOBS.replace("21", "-2"), "row 3, column 2"),
        ("9 7\n" + JOBS, "says 9 and 7"),
        ("5 2\n4 5\n6 7\n8 9\n", "--rows"),
        (JOBS.replace("21 9", "21"), "row 2, column 3"),
        (JOBS.replace("21 9", "21 9 4"), "column 4"),
        (JOBS.replace("16 4", "l6 4"), "row 3, column 1"),
        ("4 3\n" + pairs(0).replace("0 16 1 4", "1 4 0 16"), "job shop"),
        ("4 3\nM1 12 5 16 8\nM2 7 21 4 25\n", "cut off"),
        ("999999999 999999\n1 2 3\n", "limit"),
    ],
)
def test_fault_is_placed(refusal, text, told):
    assert told in refusal(text)


PROSE = "These 2 lines are from\n  a report of 1978, pages 12-20.\n\n"
LIBRARY = (
    PROSE + library_block("car1", "4 3", pairs(0)) + library_block("b2", "2 3", pairs(0, TIMES[:2]))
)


def test_several_instances_are_listed(refusal):
    message = refusal(LIBRARY)
    assert "--pick" in message
    assert "1  car1  4 × 3" in message
    assert "2  b2  2 × 3" in message


@pytest.mark.parametrize("pick", ["b2", "B2", 2, "2"])
def test_pick(read_text, pick):
    line = read_text(LIBRARY, pick=pick)
    assert (line.name, line.times.tolist()) == ("b2", TIMES[:2])


@pytest.mark.parametrize("pick", [0, 3, "car", -1, True, ""])
def test_bad_pick_lists_the_choices(refusal, pick):
    assert "car1" in refusal(LIBRARY, pick=pick)


@pytest.mark.parametrize(
    "text",
    [
        taillard_block("4 3", MACHINES) * 2,
        ("4 3\n" + JOBS) * 2,
        "2\n" + ("4 3\n" + JOBS + "\n") * 2,
        ("4 3 4711\n" + JOBS) * 2,
        "".join(f"Instance {k}\n" + LAYOUTS["labelled machines"] for k in "ab"),
    ],
)
def test_read_all(text):
    first, second = read_all(io.StringIO(text))
    assert first.times.tolist() == second.times.tolist() == TIMES
    assert first.name != second.name


def test_a_fault_in_one_instance_spares_the_others():
    text = taillard_block("4 3", MACHINES[:-10]) + taillard_block("4 3", MACHINES)
    assert bfsp.read(io.StringIO(text), pick=2).times.tolist() == TIMES
    with pytest.raises(bfsp.InputError, match=r"instance 1: .* 2 of 3 rows"):
        read_all(io.StringIO(text))
