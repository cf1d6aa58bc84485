"""What a solve is asked for: the algorithms, their parameters, and every check and default."""
