"""What a saved plan is called, what it holds, and that it is read back whatever its names."""

import json
import warnings
from pathlib import Path

import pytest
from openpyxl import load_workbook

import bfsp
from bfsp.cli.display import print_schedule
from bfsp.outputs.charts.legend import title_of
from bfsp.outputs.checking import check
from bfsp.outputs.timetable import Timetable

pytestmark = pytest.mark.usefixtures("folder")

TIMES = [[4, 2], [1, 4], [2, 3]]


@pytest.mark.parametrize("word", ["Job", "Name"])
@pytest.mark.parametrize("key", ["families", "machine_names", "job_names"])
@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv"])
def test_a_name_is_not_taken_for_a_heading(word, key, file):
    names = {"job_names": [*"ABC"], "families": [*"xyx"], "machine_names": ["Cut", "Weld"]}
    names[key][0] = word
    line = bfsp.Instance(TIMES, due=[5, 6, 7], **names)
    bfsp.save(plan := bfsp.solve(line), file)
    assert check(line, file).problems == []
    assert bfsp.replan(line, file, now=99).sequence == plan.sequence


def test_a_plain_plan_states_no_times_and_can_still_be_planned_again():
    def orders(times):
        return bfsp.Instance(times, job_names=[*"ABCD"][: len(times)])

    bfsp.save(bfsp.solve(orders(TIMES), fix_first=3), "old.json")
    assert "timetable" not in json.loads(Path("old.json").read_text(encoding="utf-8"))
    for times in (TIMES, [*TIMES, [1, 1]]):
        with warnings.catch_warnings(action="error"):
            new = bfsp.replan(orders(times), "old.json", now=5)
        assert new.changes.kept == ("A", "B")
        assert new.schedule.start[:2].tolist() == [[0, 4], [4, 6]]
    with pytest.warns(bfsp.InputWarning, match="worked out again .* CSV or xlsx carries"):
        bfsp.replan(orders([[3, 2], *TIMES[1:], [1, 1]]), "old.json", now=5)


def test_titles_have_the_name_of_the_line_as_text(capsys):
    Path("line.yaml").write_text("name: '=[b]<i>'\nmachines: [{name: Cut, stations: 2}, Weld]")
    Path("week.csv").write_text("Order,Cut,Weld\nA,1,2\nB,3,4\n")
    plan, title = bfsp.solve(bfsp.read("week.csv", line="line.yaml")), "=[b]<i> (week)"
    print_schedule(Timetable.of(plan), plan)
    assert capsys.readouterr().out.startswith(title)
    assert title_of(Timetable.of(plan)).startswith(title)
    bfsp.save(plan, "plan.html")
    assert "<bdi>=[b]&lt;i&gt; (week)</bdi>" in Path("plan.html").read_text(encoding="utf-8")
    bfsp.save(plan, "plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert (book["Summary"]["B2"].value, book["Summary"]["B2"].data_type) == (title, "s")
    assert book["Cut"]["A1"].value.endswith(title)


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
def test_seconds_finer_than_a_duration_cell_come_back(tmp_path):
    plant = bfsp.Instance([[4.5, 1]], unit="s", speed=7, overtaking=True)
    bfsp.save(bfsp.solve(plant, iterations=1), tmp_path / "plan.xlsx")
    assert check(plant, str(tmp_path / "plan.xlsx")).problems == []
