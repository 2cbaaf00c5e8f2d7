"""Plain data, and the checks on arguments and on a generator's output."""
