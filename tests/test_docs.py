"""Runs the sh and python blocks of the README and the docs, in order, page by page.

A yaml block that begins `# NAME.yaml`, or any block just after `<!-- file: NAME -->`, is saved
under that name instead.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import matplotlib
import pytest

import bfsp

pytestmark = pytest.mark.usefixtures("folder")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- file: (?P<name>\S+) -->\s*?\n)?(?P<indent> *)```(?P<language>\w*)\n"
    r"(?P<code>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)
# CI runs the commands that set the project up.
SET_UP = re.compile(r"^(?:(?:make|pip|git|cargo)\b|\.venv/)(?:.*\\\n)*.*", re.MULTILINE)
# By default `whatif` searches the example week for 15 s.
HURRIED = 'bfsp() { [ "$1" != whatif ] || set -- "$@" --time-limit 0.3; command bfsp "$@"; }\n'


def run_page(text, source):
    """Runs in the current folder. The Python blocks of a page share their names."""
    names = {"__name__": "__main__"}
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for block in BLOCK.finditer(text):
        language, code = block["language"], textwrap.dedent(block["code"])
        line = text.count("\n", 0, block.start("code"))
        title = re.match(r"# (\S+\.yaml)\n", code) if language == "yaml" else None
        if name := block["name"] or (title and title[1]):
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * line + code, source, "exec"), names)
        elif language == "sh":
            ran = subprocess.run(
                ["bash", "-euo", "pipefail", "-c", HURRIED + SET_UP.sub("", code)],
                env={**os.environ, "PATH": path},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                timeout=300,
            )
            assert ran.returncode == 0, f"{source}:{line}\n{code}\n{ran.stdout}\n{ran.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run(page, folder, monkeypatch):
    (folder / "line.csv").unlink()
    for name in ("examples", "configs"):
        shutil.copytree(ROOT / name, folder / name)
    monkeypatch.setattr(sys, "path", [str(folder), *sys.path])
    matplotlib.use("agg")
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_files(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_reference_has_every_public_name():
    text = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: bfsp\.(\w+)", text, re.MULTILINE)) == sorted(bfsp.__all__)


def test_the_tables_of_keys_are_those_of_the_schemas():
    tables = runpy.run_path(str(ROOT / "docs" / "key_tables.py"))
    for name in tables["PAGES"]:
        text = (tables["REFERENCE"] / name).read_text(encoding="utf-8")
        assert "| `format_version` |" in text
        assert text == tables["up_to_date"](name), "run python docs/key_tables.py"


def test_the_tutorial_quotes_its_week_truly():
    example = ROOT / "examples" / "paint-line"
    week = bfsp.read(example / "orders.csv", line=example / "plant.yaml")
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    quoted = dict(re.findall(r"^(This plan|Sequence in the file) +(\d+) min", text, re.MULTILINE))
    assert int(quoted["Sequence in the file"]) == bfsp.evaluate(week, range(week.jobs))
    assert int(quoted["This plan"]) == bfsp.solve(week, iterations=1500, threads=1).value


def test_files_are_saved_and_set_up_commands_are_skipped():
    run_page(
        "<!-- file: a.py -->\n```python\nraise SystemExit\n```\n"
        "```yaml\n# b.yaml\nruns: 1\n```\n"
        "```sh\nmake nothing \\\n  at all\ncat a.py b.yaml > both\n```\n",
        "page",
    )
    assert Path("both").read_text(encoding="utf-8") == "raise SystemExit\n# b.yaml\nruns: 1\n"


@pytest.mark.parametrize("block", ["sh\nfalse\ntrue", "python\nassert False"])
def test_a_broken_example_fails(block):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page")
