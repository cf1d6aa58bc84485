"""Tables of text cells, and what one cell says: a time, a unit or a label."""
