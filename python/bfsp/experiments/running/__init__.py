"""Doing the runs of a plan, here or on Dask, and storing them."""
