"""Planning a running plant: from what was saved and what is new, to the plant as it stands."""
