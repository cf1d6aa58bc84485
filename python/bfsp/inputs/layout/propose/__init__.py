"""Proposing a `Layout` for a table. Nothing here reads a time for good.

To add a piece of evidence, write a function that yields it, and list it in `_EVIDENCE` of `columns`
or `rows`. `doubt` has the weights, and the rule that turns them into a reading or a message.
"""
