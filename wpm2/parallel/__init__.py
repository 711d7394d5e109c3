"""Several workers on one problem, on this machine or on a Dask cluster."""
