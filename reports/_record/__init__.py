"""The record of a run, and its storage. It knows nothing of what is made from it."""
