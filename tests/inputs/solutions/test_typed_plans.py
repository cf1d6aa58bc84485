"""Tables of operations as a planner types them."""

import pytest

import bfsp
from bfsp.inputs.solutions.reader import read_operations

SHOP = bfsp.Instance([[10]], job_names=["A"], machine_names=["Cut"], unit="min", overtaking=True)


@pytest.mark.parametrize("start", ["06:00", "06:00:00"])
def test_a_time_of_day_is_no_number_of_minutes(start):
    with pytest.raises(bfsp.InputError, match=f"'{start}', but it must be a plain number"):
        read_operations(f"job,machine,start\nA,Cut,{start}".encode(), SHOP)


@pytest.mark.parametrize("title", ["Finish (min)", "Leaves", "Planned end"])
def test_a_column_of_times_is_read_or_named(title):
    with pytest.warns(bfsp.InputWarning, match="not read: '") as told:
        read_operations(f"job,machine,start,{title}\nA,Cut,0,9".encode(), SHOP)
    assert title in str(told[0].message)
    plan = read_operations(b"job,machine,start,Ends,Endorsed\nA,Cut,0,9,yes", SHOP)
    assert plan.finish.tolist() == [[9]]
