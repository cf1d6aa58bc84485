"""The line file, which describes a line once so that nothing about it has to be guessed."""
