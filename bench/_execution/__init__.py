"""Executing a run's tasks: in this process, in workers or on a Dask cluster."""
