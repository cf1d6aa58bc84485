"""A table as Markdown and as LaTeX."""

import re
import unicodedata
from collections.abc import Iterable

from pylatexenc.latexencode import get_builtin_uni2latex_dict  # type: ignore[import-untyped]

from bfsp.basics.text import printable
from bfsp.experiments.reporting.tables import ReportTable

_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>|$&~#!]")
_LATEX = str.maketrans(
    # Cyrillic is left as it is: its commands need a font encoding, with which its letters work too.
    {
        chr(code): f"{{{command}}}"
        for code, command in get_builtin_uni2latex_dict().items()
        if code > 127 and not unicodedata.name(chr(code), "").startswith("CYRILLIC")
    }
    | {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as an option of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "×": r"$\times$",
        "·": r"$\cdot$",
        "−": "$-$",
        "–": "--",
        "“": "``",
        "”": "''",
    }
)
_ROWS_ON_A_PAGE = 40


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", printable(text))


def markdown(table: ReportTable, notes: Iterable[str] = ()) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    headings = (
        f"{column.heading} ({column.band})" if column.band else column.heading
        for column in table.columns
    )
    lines = [
        f"### {_markdown_text(table.title)}",
        "",
        line(map(_markdown_text, headings)),
        line("---:" if column.numeric else ":---" for column in table.columns),
        *(line(map(_markdown_text, row)) for row in table.rows),
    ]
    return "\n\n".join(["\n".join(lines), *map(_markdown_text, [*notes, *table.notes])]) + "\n"


def _latex_text(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text)).translate(_LATEX)


def _latex_row(table: ReportTable, row: Iterable[str]) -> str:
    cells = []
    for column, cell in zip(table.columns, row, strict=True):
        text = _latex_text(cell)
        if column.numeric and cell.startswith("-"):
            text = f"$-${text[1:]}"
        cells.append(rf"\textit{{{text}}}" if column.quoted else text)
    return " & ".join(cells) + r" \\"


def _latex_head(table: ReportTable) -> list[str]:
    lines, bands, rules, first = [r"\toprule"], [], "", 1
    for band, width, _ in table.bands:
        bands.append(rf"\multicolumn{{{width}}}{{c}}{{{_latex_text(band)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" if band else ""
        first += width
    if bands:
        lines += [" & ".join(bands) + r" \\", rules]
    headings = " & ".join(_latex_text(column.heading) for column in table.columns)
    return [*lines, headings + r" \\", r"\midrule"]


def latex(table: ReportTable, notes: Iterable[str] = ()) -> str:
    """For `\\input`. A table too long for a page is a longtable."""
    body = [_latex_row(table, row) for row in table.rows]
    if table.has_average:
        body.insert(-1, r"\midrule")
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    caption = rf"\caption{{{_latex_text(table.title)}}}"
    remarks = " ".join(map(_latex_text, [*notes, *table.notes]))
    foot = [rf"\par\smallskip{{\footnotesize\raggedright {remarks}\par}}"] if remarks else []
    if len(body) > _ROWS_ON_A_PAGE:
        lines = [
            r"% Needs \usepackage{amssymb,booktabs,longtable}",
            rf"\begin{{longtable}}{{{alignment}}}",
            caption + r" \\",
            *_latex_head(table),
            r"\endfirsthead",
            *_latex_head(table),
            r"\endhead",
            *body,
            r"\bottomrule",
            r"\end{longtable}",
            *foot,
        ]
    else:
        lines = [
            r"% Needs \usepackage{amssymb,booktabs,graphicx}",
            r"\begin{table}",
            r"\centering\small",
            caption,
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{alignment}}}",
            *_latex_head(table),
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            *foot,
            r"\end{table}",
        ]
    if not all(line.isascii() for line in lines):
        lines.insert(1, "% Some letters have no command, and need a font that has them.")
    return "\n".join(lines) + "\n"
