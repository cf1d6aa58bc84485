"""Experiments: spec → design → runs → store → results → tables and report.

`spec` reads a YAML file into a design. `running` does the runs that the store lacks, and reads them
back. `reporting` makes the tables, the comparison and the figures from them.
"""
