"""Many networks or files: in order, in processes, or on Dask."""
