"""Moved to `bfsp.inputs.guess`."""
