"""Showing, saving and verifying a schedule."""
