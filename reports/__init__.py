"""The record of a run, and all that is made from it."""
