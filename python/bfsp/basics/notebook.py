"""Small tables for a notebook."""

from collections.abc import Sequence
from html import escape

from bfsp.basics.text import number_text, shortened

MOST_ROWS = 10
_MOST_COLUMNS = 16


Column = tuple[str, Sequence[object]]


def html_table(caption: str, columns: Sequence[Column], rows: int) -> str:
    """The first of `rows` rows, of which a column needs to have no more than `MOST_ROWS`."""
    shown = columns[:_MOST_COLUMNS]
    count = min(rows, MOST_ROWS)
    head = "".join(f"<th>{_text(title)}</th>" for title, _ in shown)
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(cells[row])}</td>' for _, cells in shown)}</tr>"
        for row in range(count)
    )
    sizes = {"rows": (count, rows), "columns": (len(shown), len(columns))}
    cut = [f"{some} of {every:,} {what}" for what, (some, every) in sizes.items() if some < every]
    # The classes keep a name with dollar signs from being set as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_text(caption, 400)}</p>'
        f"<table style='white-space: nowrap'>"
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        + (f"<p>The first {' and '.join(cut)}</p>" if cut else "")
        + "</div>"
    )


def _text(cell: object, width: int = 40) -> str:
    text = "" if cell is None else number_text(cell) if isinstance(cell, float) else str(cell)
    return escape(shortened(text, width))
