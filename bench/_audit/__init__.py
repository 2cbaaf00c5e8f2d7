"""The bench measured against itself: on generators known to be wrong, and known to be right."""
