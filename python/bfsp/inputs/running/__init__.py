"""Progress, downtime and pins: from users, and from the saved plans that carry them."""
