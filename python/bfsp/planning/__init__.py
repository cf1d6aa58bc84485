"""Planning again as orders change, and what a change to the line would gain."""
