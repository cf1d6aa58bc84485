"""Proposing what nobody has declared: where a table is, and a `Layout` for it.

Nothing here reads a time for good, and nothing here overrules a flag or a line file. To add a piece
of evidence, yield it from a function that is listed in `_EVIDENCE` of `columns` or `rows`.
`weighing` has the weights, and the rule that adds them. `python fuzz/plants.py` shows what it costs
in warnings on clean sheets.
"""
