"""Judging one case: its seeds, what a worker measures, and the stages of its trial."""
