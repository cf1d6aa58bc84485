"""What an `Instance` stands on: plain times, exact ticks, a line's features and its rules."""
