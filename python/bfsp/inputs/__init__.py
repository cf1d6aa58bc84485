"""From files, names and data to instances and solutions."""
