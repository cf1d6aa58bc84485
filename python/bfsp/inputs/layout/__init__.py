"""What a table of cells means: which cells are times, of which job on which machine.

Files, documents and data frames all become a `Table`. `orders` gives it the `Layout` that is
declared, `guess/` proposes one otherwise, and `reading` reads it by that layout.
"""
