"""Moved."""

from bfsp.inputs.cells.layout import ASKED as ASKED
