"""What a table of cells means: which cells are times, of which job on which machine.

Files, documents and data frames all become a `Table`, and a `Table` becomes a `Reading`.
"""
