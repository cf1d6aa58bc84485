"""Past a limit the refusal must be cheap, so each is tried under a cap on memory and CPU time."""

import io
import itertools
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import bfsp
from bfsp.model import limits

CAPPED = """
import resource, sys
import bfsp
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
try:
    bfsp.read(sys.argv[1])
except bfsp.InputError as error:
    print(error)
"""


def with_rows(data, rows):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>")
            )
    return file.getvalue()


def far_cells(count):
    return "".join(
        f'<row r="{k}"><c r="XFD{k}"><v>1</v></c></row>' for k in range(2, count)
    ).encode()


ALIASES = "k0: &a0 [1, 1]\n" + "".join(f"k{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))
MERGES = "k0: &a0 {x: 1}\n" + "".join(
    f"k{k + 1}: &a{k + 1} {{<<: [*a{k}, *a{k}]}}\n" for k in range(40)
)
CASES = {
    "jobs": (lambda _: "M1,M2\n" + "5,7\n" * (limits.MAX_JOBS + 1), "limit of 50,000"),
    "machines": (lambda _: "J1" + ",7" * (limits.MAX_MACHINES + 1), "limit of 1,000"),
    "stated size": (lambda _: "4000000000 1000000\n1 2 3\n", "limit of 50,000"),
    "quantity": (lambda _: "Job,Qty,Cut\nA,999999999999,3\n", "limit of 50,000"),
    "sparse long form": (
        lambda _: "job,machine,time\n" + "".join(f"J{k},M{k % 999},1\n" for k in range(9000)),
        "operations",
    ),
    "sum of times": (lambda _: "Job,Cut\nA,9e14\nB,9e14\n", "limit on their sum"),
    "digits": (lambda _: '{"jobs": [[' + "9" * 10**6 + "]]}", "limit on their sum"),
    "file size": (lambda _: b"1" * (limits.MAX_FILE_BYTES + 1), "larger than 32 MB"),
    "lines": (lambda _: "\n" * limits.MAX_LINES + "1\n", "lines, the limit"),
    "cells": (lambda _: "1," * 15_000_000, "cells, the limit"),
    "spaced cells": (lambda _: "11 " * 10_000_000, "cells, the limit"),
    "one long row": (lambda _: "5,7\n" * 9000 + "1," * 9000, "cells, the limit"),
    "instances": (lambda _: "2 1\n5\n6\n" * (limits.MAX_INSTANCES + 1), "the limit"),
    "JSON nesting": (lambda _: "[" * 100_000, "deep"),
    "JSON lists": (lambda _: "[" + "[]," * 3_000_000 + "[]]", "lists and objects"),
    "JSON keys": (lambda _: "".join(f'{{"k{k}": 1}}\n' for k in range(9000)), "cells, the limit"),
    "YAML nesting": (lambda _: "jobs:\n" + "- " * 100_000 + "1", "deep"),
    "YAML aliases": (lambda _: "jobs: [1]\n" + ALIASES, "aliases"),
    "YAML merges": (lambda _: "jobs: [1]\n" + MERGES, "aliases"),
    "unpacked": (lambda book: with_rows(book, b" " * limits.MAX_UNPACKED_BYTES), "unpacked"),
    "far cells": (lambda book: with_rows(book, far_cells(9000)), "cells, the limit"),
    "far row": (lambda book: with_rows(book, b'<row r="999999999999"/>'), "rows"),
    "XML elements": (lambda book: with_rows(book, b"<c/>" * 9_000_000), "cells, the limit"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(("make", "told"), CASES.values(), ids=CASES)
def test_refusal_under_a_cap(tmp_path, workbook, make, told):
    content = make(workbook(Plan=[["Job", "Cut"]]))
    path = tmp_path / "input"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    # Each thread of the linear algebra library reserves address space.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, str(path)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    path.unlink()
    assert run.returncode == 0, run.stderr[-500:]
    assert told in run.stdout


def test_an_endless_stream_is_refused():
    class Endless:
        def read(self, size):
            return b"1" * size

    with pytest.raises(bfsp.InputError, match="larger than"):
        bfsp.read(Endless())


@pytest.mark.parametrize(
    "times",
    [itertools.repeat([1]), [itertools.count()], np.broadcast_to(1, (10**6, 10**6))],
    ids=["rows", "columns", "array"],
)
def test_endless_data_is_refused(times):
    with pytest.raises(bfsp.InputError, match="limit"):
        bfsp.Instance(times)


def test_the_limits_themselves_are_allowed():
    for shape in ((limits.MAX_JOBS, 40), (2000, limits.MAX_MACHINES)):
        assert bfsp.Instance(np.ones(shape)).ticks.size == limits.MAX_OPERATIONS
