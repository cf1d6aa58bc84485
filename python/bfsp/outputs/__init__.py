"""Showing, saving and verifying a plan."""
