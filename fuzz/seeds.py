"""Sound inputs, from which the fuzzer makes unsound ones."""

import datetime as dt
import io
import struct
import zipfile
from pathlib import Path

from openpyxl import Workbook

_ROWS = "A,3,14,5\nB,9,2,6\nC,5,3,5\nD,8,9,7\n"
_MATRIX = "3 14 5\n9 2 6\n5 3 5\n8 9 7\n"
_TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    " 3 4 4711 50 40\nprocessing times :\n"
)

TEXTS = [
    "3\n2\n2 1\n19 13\n18 14\n17 12\n",
    "3 2\n4\n0 19 1 13\n0 18 1 14\n0 17 1 12\n",
    "Job,Cut,Weld,Paint\n" + _ROWS + "Total,25,28,23\n",
    "Plan 42\n\nID;Name;Qty;Cut (min);Weld (h);Due\n1;A;2;1,5;0,25;3.4.2025\n2;B;1;1.200;2;\n",
    "Job\tTimes\t\n\tCut\tWeld\n\tmin\ts\nA\t1:30:00\t5 min\nB\t1h 30m\t0:45\n\nNote: none\n",
    "Machine,1,2,3\n" + _ROWS,
    "| Job | M1 | M2 |\n|---|---|---|\n| J1 | 3 | 4 |\n| J2 | 5 | 6 |\n",
    'job,step,machine,time,qty\nA,1,X,3,2\nA,2,Y,4,2\n"B",1,X,5,1\nB,2,Y,6,1\n',
    "instance,job,M1,M2\na,1,3,4\na,2,5,6\nb,1,7,8\nb,2,9,1\n",
    "1 1 5\n1 2 7\n2 1 3\n2 2 9\n3 1 4\n3 2 4\n",
    _MATRIX,
    "4\n3\n" + _MATRIX + "best: 50\n",
    (_TAILLARD + _MATRIX) * 2,
    "instance a\n++++\n3 2\n0 5 1 6\n0 7 1 8\n0 9 1 4\n",
    "# 3 jobs, 2 machines\nMachine 1: 3 4 5\nMachine 2: 6 7 8\n",
    '{"name": "a", "jobs": 3, "machines": ["X", "Y"], "times": [[1, 2], [3, 4.5], [5, 6]]}',
    '[{"job": "A", "operations": [{"machine": "X", "time": 1}, {"machine": "Y", "time": 2}]}]',
    '{"instances": [{"jobs": {"A": [1, 2]}}, {"jobs": [[[0, 1], [1, 2]]]}]}',
    '{"columns": ["M1", "M2"], "index": ["a", "b"], "data": [[1, 2], [3, 4]]}',
    "unit: min\nmachines: [X, Y]\njobs:\n  - &a {name: A, times: [1, 2]}\n  - {<<: *a, name: B}\n",
    "A:\n  Cut: 1\n  Weld: 2\nB:\n  Cut: 3\n  Weld: 4\n",
    '{"format_version": 2, "unit": "min", "machines": ["X", "Y", "Z"], "times": [[1, 2, 3], '
    '[4.5, 0, 6]], "buffers": [1, "unlimited"], "stations": [1, 1, 2], "families": [1, 0], '
    '"changeovers": [[[0, 1], [2, 0.25]], 3, null], "set_up_for": [0, null, null], '
    '"release": [0, 2], "due": [null, 9], "weights": [1.5, 2]}',
    '{"format_version": 2, "machines": ["X", "Y"], "buffers": {"X": 2}, "set_up_for": "red", '
    '"changeovers": {"Y": {"red": {"blue": 5}, "blue": {"red": 1}}}, "jobs": [{"name": "A", '
    '"times": [1, 2], "family": "red", "due": 4, "quantity": 2}, {"times": [3, 4], '
    '"family": "blue", "release": 1, "weight": 2}]}',
    "format_version: 2\ntimes:\n- [1, 2]\n- [3, 4]\nfamilies: [b, a]\nfamily_names: [a, b]\n"
    "changeovers:\n  M2: [[0, 1], [2, 0]]\ndue: 5\n",
    '{"jobs": [{"times": [1, 2], "due": 3}], "buffers": [1], "stations": [2, 1]}',
    "n = 3;\nm = 2; // size\np = [[1, 2], [3, 4], [5, 6]];\n",
    "n = 3; m = 2;\nd = [| 1, 2 | 3, 4 | 5, 6 |];\ne = array2d(1..3, 1..2, [1, 2, 3, 4, 5, 6]);",
    "param n := 3;\nparam m := 2;\nparam p: 1 2 :=\n1 7 8\n2 3 4\n3 5 6;\n",
    "NJ: 3\nNM: 2\nDUR: [1 2 3\n4 5 6]\n",
    "3\n2\n20 30 25\n1 2\n3 4\n5 6\n" + "0 1 2\n3 0 4\n5 6 0\n" * 2,
    "Job,Cut,,Weld,\n,Plan,Actual,Plan,Actual\nA,1,2,3,4\nB,5,6,7,9\n"
    "AB,6,8,10,13\n\nLine B\nC,1,1,2,2\n",
    "Verk,Nr,Vél,Tími,Enh\nA,10,X,3,min\nA,20,Y,4,h\nA alls,,,7,\nB,10,X,5,min\nB,20,Y,6,h\n",
    "job: [A, B]\nM1: [1, 2]\nM2: [3, 4]\n",
]


LINES = [
    "format_version: 1\nunit: min\nobjective: tardiness\nmachines:\n"
    "  - {name: Cut, buffer_after: 2}\n"
    "  - name: Spray\n    column: Paint\n    set_up_for: Red\n    changeovers:\n"
    "      Red: {Blue: 5}\n"
    "      default: 2\n"
    "orders: {job: Job, quantity: Qty, family: Hue, due: Due, release: In, weight: W}\n",
    "machines: [{name: Cut, stations: 2}, {name: Paint, changeovers: hues.csv}]\n"
    "orders: {family: Hue, skip: [C]}\n",
    "machines: [Mill, {name: Dry, changeovers: 3}]\ntimes: {file: products.csv}\n"
    "orders: {product: Hue, quantity: Qty}\n",
    "format_version: 2\nmachines:\n"
    "  - {name: Saw, parallel: [{name: Cut}, {name: Old, column: Cut + W}], max_wait: 30}\n"
    "  - {name: Paint, parallel: 2}\n"
    "orders: {job: Job, quantity: Qty - W, deadline: Due, where: {Hue: [Red, Blue]}}\n",
]
LINE_TABLES = {
    "orders.csv": "Job,Hue,Qty,Due,In,W,Cut,Paint\nA,Red,2,40,0,1,3,14\nB,Blue,1,,5,2,9,2\n",
    "hues.csv": "From,Red,Blue\nRed,,4\nBlue,7,\n",
    "products.csv": "Hue,Mill,Dry\nRed,3,4\nBlue,5,6\n",
}


def opendocument() -> bytes:
    def row(*cells: str | int) -> str:
        text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        number = '<table:table-cell office:value-type="float" office:value="{}"/>'
        inner = "".join((text if isinstance(c, str) else number).format(c) for c in cells)
        return f'<table:table-row table:number-rows-repeated="1">{inner}</table:table-row>'

    rows, file = row("Job", "Cut", "Weld") + row("A", 3, 4) + row("B", 5, 6), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Plan">{rows}</table:table>')
    return file.getvalue()


def binary_workbook() -> bytes:
    """An xlsb file with a header and four jobs. Its row 3 and its column C are hidden."""

    def record(kind: int, body: bytes = b"") -> bytes:
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(value: str) -> bytes:
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    rows = [["Job", "Cut", "Old", "Weld"], ["A", 13, 22, 24], ["B", 15, 31, 26]]
    rows += [["C", 27, 12, 18], ["D", 19, 25, 31]]
    sheet = record(129) + record(148, struct.pack("<4I", 0, 4, 0, 3)) + record(390)
    sheet += record(60, struct.pack("<4IH", 2, 2, 2048, 0, 1)) + record(391) + record(145)
    for number, cells in enumerate(rows):
        sheet += record(0, struct.pack("<IIH3BI", number, 0, 300, 0, 16 * (number == 2), 0, 0))
        for column, cell in enumerate(cells):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<II", column, 0) + value)
    entry = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Plan"))
    parts = {
        "xl/workbook.bin": record(131) + record(143) + entry + record(144) + record(132),
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        "xl/_rels/workbook.bin.rels": b'<Relationships><Relationship Id="rId1" '
        b'Target="worksheets/sheet1.bin"/></Relationships>',
        "_rels/.rels": b'<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" '
        b'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/'
        b'officeDocument"/></Relationships>',
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def old_workbook() -> bytes:
    return (Path(__file__).parents[1] / "tests/inputs/faults/format-plain.xls").read_bytes()


def workbook() -> bytes:
    book = Workbook()
    rows = [
        ["Week", 42],
        [],
        ["Job", "Due", "Cut", "Weld", "Total"],
        ["A", dt.date(2025, 3, 4), dt.time(1, 30), dt.timedelta(hours=26), "=SUM(C4:D4)"],
        ["B", dt.date(2025, 3, 5), "5 min", 0, "=SUM(C5:D5)"],
    ]
    for row in rows:
        book.worksheets[0].append(row)
    book.create_sheet("Notes").append(["none"])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def specs() -> list[str]:
    """The project's own specs. One that names Python code would run it, so it is not used."""
    paths = sorted((Path(__file__).parents[1] / "configs").glob("*.yaml"))
    texts = [path.read_text(encoding="utf-8") for path in paths]
    return [text for text in texts if "function:" not in text]
