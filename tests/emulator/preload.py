"""Importing this installs the emulator: name it in a Dask worker's `preload`."""

from tests.emulator import install

install()
