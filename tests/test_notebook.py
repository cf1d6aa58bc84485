"""Tables in a notebook, and data frames."""

import pickle
import sys
from datetime import datetime

import pandas as pd
import pytest

import bfsp

CALENDAR = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00", "14:30-22:00"]}}
MARKUP = "<script>&"


def planned(line, **options):
    return bfsp.solve(line, start=range(line.jobs), fix_first=line.jobs, **options)


def test_names_stay_text():
    names = {"name": MARKUP, "job_names": [MARKUP], "machine_names": [MARKUP], "unit": MARKUP}
    line = bfsp.Instance([[1.5]], families=[MARKUP + "f"], **names)
    for shown, count in ((line, 5), (planned(line), 4)):
        assert "<script" not in shown._repr_html_()
        assert shown._repr_html_().count("&lt;script&gt;&amp;") == count


def test_a_large_instance_is_cut():
    html = bfsp.taillard("ta111")._repr_html_()
    assert html.count("<tr>") == 11
    assert "The first 10 of 500 rows and 16 of 21 columns" in html


def test_clock_times():
    due = ["2027-03-01", None]
    line = bfsp.Instance([[8, 1], [1, 1]], unit="h", calendar=CALENDAR, due=due, changeovers=[0, 2])
    result = planned(line, objective="tardiness")
    assert "<td>Mon 2027-03-01</td>" in line._repr_html_()
    assert "tardiness 9, optimal, makespan 12 h, ends Mon 2027-03-08 18:30, 1 of 2 jobs late" in (
        result._repr_html_()
    )
    frame = result.to_dataframe()
    assert frame["finish"][0] == datetime(2027, 3, 8, 14)
    assert frame["start"][1] == datetime(2027, 3, 8, 14, 30)
    assert frame["changeover_start"][3] == datetime(2027, 3, 8, 15, 30)
    assert frame["blocked"].tolist() == [0, 0, 2, 0]
    assert pickle.loads(pickle.dumps(result.schedule)).to_dataframe().equals(frame)


def test_a_frame_has_the_columns_of_the_saved_table(tmp_path):
    line = bfsp.Instance([[1.5, 4], [2, 1], [1, 3]], buffers=1, stations=[1, 2], changeovers=[1, 0])
    result = bfsp.solve(line)
    bfsp.save(result, tmp_path / "plan.csv")
    saved = pd.read_csv(tmp_path / "plan.csv", dtype={"job": str, "family": str})
    assert result.schedule.to_dataframe().to_dict() == saved.to_dict()


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        planned(bfsp.Instance([[1]])).to_dataframe()


def test_days_of_a_data_frame_are_whole_days():
    due = pd.Series(pd.to_datetime(["2027-03-08", None]))
    for given in (due, due.to_numpy()):
        assert bfsp.Instance([[1], [1]], unit="h", calendar=CALENDAR, due=given).due[0] == 15.5
