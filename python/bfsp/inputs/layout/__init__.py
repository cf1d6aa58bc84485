"""What a table of cells means: which cells are times, of which job on which machine.

Files, documents and data frames all become a `Table`. `propose` gives it a `Layout`, and `reading`
reads it by that layout.
"""
