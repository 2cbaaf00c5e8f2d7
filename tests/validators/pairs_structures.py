"""For each validator of structures and joint laws: a right and a wrong specimen."""

PAIRS = {}
