"""Benchmark files, and the built-in instances."""
