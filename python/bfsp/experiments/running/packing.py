"""A run's operations as short text, as a plant's plan does not follow from its sequence.

It is Base64 of zlib's compression of four tables by job and stage, of little-endian 64-bit numbers:
the machine, the start, the time from there to the finish, and from there to the departure.
"""

import base64
import zlib
from collections.abc import Sequence

import numpy as np

from bfsp.model.line import NONE
from bfsp.model.operations import Operations, operations_from
from bfsp.model.plant import Plant

_NUMBER = np.dtype("<i8")
_TABLES = 4


def packed(operations: Operations) -> str:
    work, blocked = operations.finish - operations.start, operations.departure - operations.finish
    tables = np.array([operations.machine, operations.start, work, blocked], dtype=_NUMBER)
    return base64.b64encode(zlib.compress(tables.tobytes())).decode("ascii")


def unpacked(text: str, plant: Plant, sequence: Sequence[int]) -> Operations | None:
    """None if the text is damaged, or is not of this plant."""
    shape = _TABLES, plant.jobs, plant.stages
    size = _TABLES * plant.jobs * plant.stages * _NUMBER.itemsize
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), size + 1)
        machine, start, work, blocked = np.frombuffer(content, _NUMBER).reshape(shape)
    except (ValueError, zlib.error):
        return None
    if machine.min() < NONE or machine.max() >= len(plant.machines):
        return None
    finish = start + work
    return operations_from(
        plant,
        machine=machine,
        start=start,
        finish=finish,
        departure=finish + blocked,
        sequence=sequence,
    )
