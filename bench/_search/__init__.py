"""The search of ranges of parameters for the points at which a generator breaks."""
