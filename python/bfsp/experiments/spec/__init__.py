"""What to run: a spec, its schema, its instances and methods, and the design that it gives."""
