"""Moved."""

from bfsp.inputs.guess.captions import unit_in as unit_in
