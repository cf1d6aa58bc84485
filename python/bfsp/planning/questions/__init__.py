"""What a planner asks of a plan: a promise, why an order is late, and how two plans differ."""
