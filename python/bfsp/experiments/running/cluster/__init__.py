"""Runs on Dask. A task carries all that it needs, and only the client writes the store."""
