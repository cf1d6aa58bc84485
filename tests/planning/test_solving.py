from pathlib import Path

import pytest

import bfsp

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def shop():
    Path("colours.csv").write_text("From,White,Black\nWhite,0,2\nBlack,9,0\n")
    Path("shop.yaml").write_text(
        "format_version: 1\nobjective: tardiness\n"
        "machines: [{name: Spray, changeovers: colours.csv}]\n"
        "orders: {job: Order, family: Colour, due: Due}\n"
    )
    Path("orders.csv").write_text("Order,Colour,Due,Spray\nA,White,3,3\nB,Black,8,4\n")
    Path("old.csv").write_text("A\nB\n")


def test_the_makespan_is_the_makespan_whatever_the_objective(shop):
    line = bfsp.read("orders.csv", line="shop.yaml")
    assert (bfsp.makespan(line, [0, 1]), bfsp.evaluate(line, [0, 1])) == (9, 1)
    assert bfsp.evaluate(line, [1, 0], objective="late_orders") == 1


@pytest.mark.parametrize("command", ["solve", "whatif"])
@pytest.mark.parametrize("name", ["orders.csv", "colours.csv", "old.csv"])
def test_no_file_that_is_read_is_overwritten(run, shop, command, name):
    before = Path(name).read_bytes()
    ran = run(command, "orders.csv", "--line", "shop.yaml", "--start", "old.csv", "-o", name)
    assert (ran.code, f"{name} is an input" in ran.err) == (2, True)
    assert Path(name).read_bytes() == before
