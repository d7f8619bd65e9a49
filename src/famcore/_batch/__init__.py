"""Analyses every subject of a manifest, on local processes or on a Dask cluster."""
