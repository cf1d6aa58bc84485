"""What a change would gain: the `variations`, their `trials`, and the `findings`."""
