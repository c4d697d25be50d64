"""The CuPy back end: compiles, sizes and launches the kernels."""
