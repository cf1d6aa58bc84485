"""Plans in files: saved results, tables of operations, workbooks and lists of names."""
