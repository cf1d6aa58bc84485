"""Moved."""

from bfsp.inputs.layout.found import find_tables as find_tables
