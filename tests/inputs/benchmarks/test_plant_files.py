"""The benchmark files of hybrid and of distributed flow shops."""

import pytest

import bfsp
from bfsp.instance import plant_of

TIMES = [[19, 13], [18, 14], [17, 12]]
ROWS = "19 13\n18 14\n17 12\n"
PAIRS = "\t0\t19\t1\t13\n\t0\t18\t1\t14\n\t0\t17\t1\t12\n"


def machines(instance):
    return len(plant_of(instance).machines)


@pytest.mark.parametrize("head", ["3\n2\n2 1\n", "3 2\n2 1\n", "# shop\n3\r\n2\r\n\r\n2\t1\r\n"])
@pytest.mark.parametrize("asked", [None, "hybrid"])
def test_hybrid(read_text, head, asked):
    shop = read_text(head + ROWS, format=asked, strict=True)
    assert (shop.times.tolist(), machines(shop)) == (TIMES, 3)


@pytest.mark.parametrize("body", [PAIRS, "19 18 17\n13 14 12\n"])
def test_other_ways_to_write_the_times(read_text, body):
    assert read_text("3 2\n2 1\n" + body, format="hybrid").times.tolist() == TIMES


def test_a_row_too_many_is_not_taken_for_machines_in_silence(refusal):
    assert "more than 3 rows" in refusal("3\n2\n54 83\n" + ROWS)
    assert "--format hybrid" in refusal("3 2\n19 12\n" + ROWS, strict=True)


@pytest.mark.parametrize("text", ["3 2\n4\n" + PAIRS, "3\n2\n4\n" + ROWS])
def test_distributed_must_be_asked_for(read_text, text):
    with pytest.warns(bfsp.InputWarning, match="--format distributed"):
        assert machines(read_text(text)) == 2
    shop = read_text(text, format="distributed", strict=True)
    assert (shop.times.tolist(), machines(shop)) == (TIMES, 8)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("3 2\n2 0\n" + ROWS, "row 2: '0' is no count"),
        ("3 2\n2 1 1\n" + ROWS, "row 2 has too many values"),
        ("3 2\n" + ROWS, "2 rows of times follow row 2"),
        ("3 2\n2 1\n" + ROWS.replace("14", ""), "row 4 has 1 value"),
        ("3 2\n2 1\n" + ROWS.replace("14", "x"), "row 4, column 2"),
        ("3 2\n2 1\n", "ends too soon"),
    ],
)
def test_faults(refusal, text, told):
    assert told in refusal(text, format="hybrid")
