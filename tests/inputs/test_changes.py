"""The flags that change any instance."""

import json

import pytest
from typer.testing import CliRunner

import bfsp
from bfsp.cli import make_app
from bfsp.instance import plant_of

TIMES = [[1, 2, 3], [4, 5, 6]]


def test_flags_keywords_and_the_instance_agree():
    flags = "--parallel 3,1,2,1,1 --lines 2 --max-wait 0 --buffers unlimited --overtaking"
    run = CliRunner().invoke(make_app(), ["info", "ta001", "--json", *flags.split()])
    keywords = {"parallel": [3, 1, 2, 1, 1], "lines": 2, "max_wait": 0, "buffers": "unlimited"}
    shop = bfsp.read("ta001", **keywords)
    assert bfsp.read(json.loads(run.stdout)) == shop
    assert shop == bfsp.Instance(bfsp.read("ta001").times, name="ta001", **keywords)
    assert len(plant_of(shop).machines) == 16


def test_waits_may_go_by_the_gaps():
    assert plant_of(bfsp.read(TIMES, max_wait="7,unlimited")).max_wait[0].tolist() == [7, -1, -1]


@pytest.mark.parametrize(
    ("keywords", "told"),
    [
        ({"parallel": "2,2"}, "--parallel must have 3 values"),
        ({"parallel": "two"}, "--parallel, stage 'M1'"),
        ({"lines": "0"}, "--lines: '0'"),
        ({"max_wait": "-1"}, "--max-wait"),
        ({"buffers": "1,2,3"}, "--buffers: there can be none after"),
        ({"format": "hybrid"}, "--format is for a benchmark's file"),
        ({"format": "job-shop"}, "--format can't be 'job-shop'"),
    ],
)
def test_refusals_name_the_flag(keywords, told):
    with pytest.raises(bfsp.InputError, match=told):
        bfsp.read(TIMES, **keywords)
