"""What an `Instance` stands on: plain times, exact ticks, the limits and the recurrence."""
