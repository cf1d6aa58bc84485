"""One sheet with a hidden row and a hidden column, in the formats whose library doesn't tell."""

import runpy
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
SEEDS = runpy.run_path(str(FOLDER.parents[2] / "fuzz" / "seeds.py"))


@pytest.mark.parametrize("kind", ["ods", "xls", "xlsb"])
def test_what_is_hidden_is_in_doubt(read_text, refusal, kind):
    is_binary = kind == "xlsb"
    data = SEEDS["binary_workbook"]() if is_binary else (FOLDER / f"hidden.{kind}").read_bytes()
    said = refusal(data, strict=True)
    assert "row 3 ('B'): it is hidden" in said
    assert "column C ('Old'): it is hidden" in said
    line = read_text(data, skip="3", columns="Cut,Weld", strict=True)
    assert line.times.tolist() == [[13, 24], [27, 18], [19, 31]]
