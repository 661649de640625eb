"""Computing a plan's blocks on Dask. It needs the cluster extra."""
