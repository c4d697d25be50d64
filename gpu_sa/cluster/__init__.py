"""One more back end: the workers of a Dask cluster. Dask is imported only once one is opened."""
