"""The line's form, saved as a line file."""

import random

import pytest

from bfsp.inputs.line_file.editing import keys_of, rewritten

HAND_WRITTEN = """\
# The press shop.
format_version: 2
machines:
- name: Cut            # the old saw
  changeovers: &usual {007: {1.10: 5}, default: 2}
# Ask before you change the press.
- name: Press
  max_wait: 010
  # It is slow on Mondays.
  changeovers: *usual
  parallel: [{name: Left}, Right]
- Pack                 # by hand
calendar:
    start: 2027-03-08 06:00:00
    closed: [2027-03-12]  # a holiday
"""


def test_a_change_touches_only_its_own_line():
    keys = keys_of(HAND_WRITTEN)
    assert rewritten(HAND_WRITTEN, keys) == HAND_WRITTEN
    keys["machines"][1]["max_wait"] = 15
    assert rewritten(HAND_WRITTEN, keys) == HAND_WRITTEN.replace("010", "15")


def test_an_alias_does_not_change_with_its_anchor():
    keys = keys_of(HAND_WRITTEN)
    keys["machines"][0]["changeovers"]["default"] = 3
    stages = keys_of(rewritten(HAND_WRITTEN, keys))["machines"]
    assert [stage["changeovers"]["default"] for stage in stages[:2]] == [3, 2]


def test_a_merged_key_changes_only_where_it_is_edited():
    text = "machines:\n  - &a {name: A, speed: 2, only: [X]}\n  - {<<: *a, name: B}\n"
    for change in ({"speed": 3, "only": ["X"]}, {"speed": 2, "only": ["Y"]}, {}):
        keys = keys_of(text)
        keys["machines"][1] = {"name": "B"} | change
        assert keys_of(rewritten(text, keys)) == keys


def test_any_edit_reads_back_and_keeps_the_lines_of_comment():
    draw = random.Random(1)
    values = [
        1,
        2.5,
        True,
        "no",
        "1e3",
        "007",
        "a: b",
        "# x",
        "é\u2028",
        "null",
        "<<",
        ["1"],
        {"2": 3},
    ]
    for _ in range(40):
        keys = keys_of(HAND_WRITTEN)
        for _ in range(3):
            holder = draw.choice([*keys["machines"], keys["calendar"]])
            key = draw.choice([*sorted(holder.keys() - {"name", "parallel"}), "speed"])
            holder[key] = draw.choice(values)
            if draw.random() < 0.5:
                del holder[key]
        keys["machines"] = draw.sample(keys["machines"], draw.randint(1, 3))
        text = rewritten(HAND_WRITTEN, keys)
        assert keys_of(text) == keys
        for comment in ("The press shop", "Ask before", "slow on Mondays"):
            assert text.count(comment) == 1, text


def test_the_form_keeps_comments_and_raises_the_version_only_when_it_must(tab, shop):
    path = shop / "line.yaml"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    old, keys = path.read_bytes(), tab.loaded().get("line")["keys"]
    keys["machines"][1] |= {"changeovers": 12, "set_up_for": "", "stations": None}
    tab.post("line", "PUT", keys=keys)
    assert path.read_bytes() == old.replace(b"10  #", b"12  #")
    keys["machines"][1]["changeovers"] = {"default": 5, "Red": {"Blue": "never"}}
    keys["machines"][0]["buffer_after"] = 2
    tab.post("line", "PUT", keys=keys)
    assert tab.get("line")["keys"]["format_version"] == 2
    assert "# the old saw" in path.read_text()
    assert "# a flush" in path.read_text()


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["machines", 0, "buffer_after"], -1, "buffer"),
        (["machines", 0, "name"], "Cutt", "no column 'Cutt'"),
        (["machines", 0, "max_wait"], "soon", "soon"),
        (["machines", 1, "parallel"], 0, "parallel"),
        (["machines", 1, "speed"], 0, "speed"),
        (["machines", 1, "colour"], "Red", "unknown key"),
        (["orders", "due"], "Date", "no column 'Date'"),
        (["unit"], None, "needs the unit"),
        (["calendar"], None, "has no calendar"),
        (["calendar", "start"], "Monday", "Monday"),
        (["calendar", "shifts", "Mon-Fri"], ["6 till 2"], "6 till 2"),
    ],
)
def test_an_error_comes_with_its_field_and_nothing_is_saved(tab, shop, path, value, words):
    old = (shop / "line.yaml").read_text()
    holder = keys = tab.get("line")["keys"]
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    checked = tab.post("line/check", keys=keys)["error"]
    for error in (checked, tab.ask("line", "PUT", keys=keys).error):
        assert error["path"][: len(path)] == path
        assert words in error["text"]
        assert "line.yaml" not in error["text"]
    assert (shop / "line.yaml").read_text() == old


@pytest.mark.parametrize(
    "text", ["orders: 1", "machines: Cut", "machines: [[], 2]\norders: {sheet: {a: 1}}", "[]", ""]
)
def test_a_malformed_file_is_an_error_on_every_screen_and_no_crash(tab, shop, text):
    (shop / "line.yaml").write_text(text)
    assert tab.loaded().get("line")["error"]
    assert tab.get("orders")["error"]
    assert tab.ask("plan").status == 400
    assert tab.ask("column", title="Cut", use="times").status in (200, 400)


def test_a_file_that_is_no_yaml_is_shown_and_not_replaced(tab, shop):
    keys = tab.get("line")["keys"]
    (shop / "line.yaml").write_text("machines: [Cut\n# mine\n")
    shown = tab.loaded().get("line")
    assert "not valid YAML" in shown["error"]["text"]
    assert tab.ask("line", "PUT", keys=keys).status == 400
    assert (shop / "line.yaml").read_text() == shown["text"] == "machines: [Cut\n# mine\n"
