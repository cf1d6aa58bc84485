"""The planning board: a local web server over one folder. It holds no planning logic."""
