"""Doing the runs of a design, here or on Dask, and storing them."""
