"""Proposing a `Layout` for a table. Nothing here reads a time for good.

To add a piece of evidence, yield it from a function that is listed in `_EVIDENCE` of `columns` or
`rows`, or from `signs` if it holds for both. `doubt` has the weights, and the rule that adds them.
"""
