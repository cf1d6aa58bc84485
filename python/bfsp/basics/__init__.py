"""What every part uses, and what knows nothing of scheduling: errors, text and files."""
