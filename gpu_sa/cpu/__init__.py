"""The Numba back end. Its files and functions are twins of those in `kernels/`."""
