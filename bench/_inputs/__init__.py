"""Data from outside Python: files, pipes and programs, and the claims typed for them."""
