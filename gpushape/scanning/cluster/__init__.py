"""Computing a plan's blocks on Dask. Only `request` can be imported without the extra."""
