import pytest
import yaml

from bfsp import InputError
from bfsp.inputs.formats.strict_yaml import line_of, load_yaml


@pytest.fixture(autouse=True, params=["libyaml if installed", "pure Python"])
def parser(request, monkeypatch):
    if request.param == "pure Python":
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)


def test_plain_values():
    text = "[1e-3, 010, 10_000, -2, 1:30, no, on, 2025-03-04, 0x10, true, ~, '1', =]"
    values = [0.001, 10, 10_000, -2, "1:30", "no", "on", "2025-03-04", "0x10", True, None, "1", "="]
    assert list(map(repr, load_yaml(text, source="a.yaml"))) == list(map(repr, values))
    assert yaml.safe_load("010") == 8, "PyYAML's own loader must stay as it is"


def test_a_key_may_override_a_merged_one():
    data = load_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}\n", source="a.yaml")
    assert data["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("a:\n  b: 1\n  b: 2\n", "line 3: the key 'b' is repeated (first on line 2)"),
        ("1: a\n01: b\n", "line 2: the key '01' is repeated"),
        ("a: 1\nb: [1, 2\n", "not valid YAML"),
        ("a:\n\tb: 1\n", "not tabs"),
        ("a: 1\n---\nb: 2\n", "line 2"),
        ("a: 1\nb: \x01\n", "line 2"),
        ("a: &a [*a]\n", "inside itself"),
        ("a: *b\n", "undefined alias"),
        ("a: !!python/name:os.getcwd\n", "not supported"),
        ("a: !!int x\n", "not a valid int"),
        ("[1]: 2\n", "a key must be"),
        ("[" * 60 + "]" * 60, "nested more than"),
        (f"a: &a {'[' * 30}{']' * 30}\nb: {'[' * 30}*a{']' * 30}", "nested more than"),
    ],
)
def test_refusal(text, told):
    with pytest.raises(InputError, match=r"^a\.yaml, line") as caught:
        load_yaml(text, source="a.yaml")
    assert told in str(caught.value)


def test_line_of():
    text = "name: x\nalgorithms:\n  - cs\n  - name: mcs\n    pa: 2\n"
    assert line_of(text, ["algorithms", 1, "pa"]) == 5
    assert line_of(text, ["algorithms", 1, "missing"]) == 4
    assert line_of(text, ["missing"]) is None
    assert line_of("[", ["name"]) is None


def test_codes_keep_their_spelling():
    data = load_yaml("{4711.10: [010, 12E3, No], 4711.1: 1.50}", source="a", as_written=True)
    assert data == {"4711.10": [10, 12000, "No"], "4711.1": 1.5}
    assert list(map(str, data["4711.10"])) == ["010", "12E3", "No"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("{Größe: , Mon, Wed: [a]}", "'Mon' has no value"),
        ("{Red: {Blue: 1,5}}", "1,5 has a decimal comma"),
        ("{Red: {Blue:90}}", "'Blue:90' needs a space"),
    ],
)
def test_slips_between_braces(text, told):
    with pytest.raises(InputError, match=f"a.yaml, line 2: {told}"):
        load_yaml(f"\nkey: {text}", source="a.yaml", as_written=True)
