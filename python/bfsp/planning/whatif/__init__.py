"""What a change to the line would gain: the `variations`, their `trials`, and the `findings`."""
