"""What to run: a spec, its schema, its instances and methods, and the plan that it gives."""
