"""Random damage to text, to structured data and to workbooks."""

import io
import re
import zipfile
from random import Random
from typing import Any

_PIECES = [
    *",;\t |:\n\"'#-+.=[]{}*&!%\\/0",
    *("\r", "\x00", "\ufeff", "\xa0", "²", "٣", "😀", "\u2028", "\x1b[2J", "\n\n", "1e999", "-1"),
    *("9" * 25, "9" * 5000, "nan", ".inf", "null", "true", "1:30", "1,234", "0.1", "1e-320"),
    *(
        "Total",
        "Job",
        "Qty",
        "machine",
        "time",
        "M1",
        "(min)",
        "sep=",
        "*a",
        "&a ",
        "<<: ",
        "!!int ",
    ),
]
_VALUES = [None, True, -1, 0, 1, 1.5, 1e308, 10**30, "", "x", "*", "1:30", "\0", [], {}, [[]], [{}]]


def mutate_text(rng: Random, text: str) -> str:
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        splitter = rng.choice([r"(?s).", r"(?s)\w+|.", r"(?s)\w+|.", r".*\n|.+"])
        parts = re.findall(splitter, text) or [""]
        here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(7):
            case 0:
                del parts[here]
            case 1:
                parts.insert(here, rng.choice(_PIECES))
            case 2 | 3:
                parts[here] = rng.choice(_PIECES)
            case 4:
                parts.insert(here, parts[there])
            case 5:
                parts[here], parts[there] = parts[there], parts[here]
            case _:
                parts = rng.choice([parts[:here], parts[here:]])
        text = "".join(parts)
    return text


def mutate_bytes(rng: Random, data: bytes) -> bytes:
    changed = bytearray(data or b" ")
    for _ in range(rng.choice([1, 2, 8])):
        changed[rng.randrange(len(changed))] = rng.randrange(256)
    return bytes(changed)


def mutate_data(rng: Random, data: Any) -> Any:
    """A copy with one value, at any depth, replaced, wrapped or left out."""
    if not isinstance(data, list | dict) or not data or rng.random() < 0.15:
        return rng.choice([*_VALUES, [data], {"times": data}, [data, data]])
    copy = data.copy()
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if rng.random() < 0.15:
        del copy[key]
    else:
        copy[key] = mutate_data(rng, data[key])
    return copy


def mutate_workbook(rng: Random, data: bytes) -> bytes:
    """Damage inside a sound archive, which gets further than damage to the archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice(
        [*parts, *[name for name in parts if "sheet1" in name or "content" in name] * 20]
    )
    text = parts[name].decode(errors="replace")
    values = list(re.finditer(r'(?<=>)[^<]+|(?<==")[^"]*', text))
    if name.endswith(".bin"):
        parts[name] = mutate_bytes(rng, parts[name])
    elif values and rng.random() < 0.8:
        start, end = rng.choice(values).span()
        new = rng.choice([*_PIECES, "XFD1048576", "A0", "b", "e", "d", rng.choice(values)[0]])
        parts[name] = (text[:start] + new + text[end:]).encode()
    else:
        parts[name] = mutate_text(rng, text).encode()
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()
