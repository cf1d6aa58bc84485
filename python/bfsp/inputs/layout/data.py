"""Moved."""

from bfsp.inputs.cells.layout import Layout as Layout
