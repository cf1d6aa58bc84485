"""Orders of jobs in files: saved results, lists of names and workbooks."""
