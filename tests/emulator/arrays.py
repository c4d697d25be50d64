"""cupy.ndarray: device memory that the host can reach only by copying."""

import math
from types import SimpleNamespace

import numpy as np

from tests.emulator.devices import Device
from tests.emulator.errors import MisuseError
from tests.emulator.machine import current_machine


class ndarray:
    __array_ufunc__ = None
    __iter__ = None

    def __init__(self, values, allocation, device, gpu):
        self._values = values
        self._allocation = allocation  # the device counts it as used while a view is alive
        self._gpu = gpu
        self.device = device

    dtype = property(lambda self: self._values.dtype)
    shape = property(lambda self: self._values.shape)
    ndim = property(lambda self: self._values.ndim)
    size = property(lambda self: self._values.size)
    nbytes = property(lambda self: self._values.nbytes)
    flags = property(lambda self: SimpleNamespace(c_contiguous=self._values.flags.c_contiguous))
    data = property(lambda self: SimpleNamespace(ptr=self._values.ctypes.data))

    def __len__(self):
        return len(self._values)

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Use `.get()`.")

    def __getitem__(self, key):
        parts = key if isinstance(key, tuple) else (key,)
        if not all(isinstance(part, int | np.integer | slice) for part in parts):
            raise MisuseError("only integers and slices index an emulated array")
        return ndarray(self._values[(*parts, ...)], self._allocation, self.device, self._gpu)

    def get(self, stream=None, order="C", out=None, blocking=True):
        self._gpu.synchronize()
        if out is None:
            return self._values.copy(order)
        self._check_twin(out)
        out[...] = self._values
        return out

    def set(self, arr, stream=None):
        self._gpu.check()
        self._check_twin(arr)
        if not self.flags.c_contiguous:
            raise RuntimeError("Cannot set to non-contiguous array")
        self._values[...] = arr

    def fill(self, value):
        self._check_is_here()
        self._gpu.check()
        if value != 0 or not self.flags.c_contiguous:
            raise MisuseError("CuPy would compile a kernel of its own for this fill")
        self._values.fill(value)

    def _check_twin(self, host):
        if not isinstance(host, np.ndarray):
            raise TypeError("Only numpy.ndarray can be copied to or from cupy.ndarray")
        if host.dtype != self.dtype:
            raise TypeError(f"{host.dtype} array does not match {self.dtype} array")
        if host.shape != self.shape:
            raise ValueError(f"Shape mismatch: {host.shape} and {self.shape}")

    def _check_is_here(self):
        if self._gpu is not current_machine().gpu():
            raise MisuseError(f"the array is on another device ({self.device.id}) than the current")


def empty(shape, dtype=float, order="C"):
    dtype = np.dtype(dtype)
    if dtype.kind not in "biuf":
        raise ValueError(f"Unsupported dtype {dtype}: upload structs as a uint8 view")
    gpu = current_machine().gpu()
    allocation = gpu.allocate(math.prod(map(int, np.atleast_1d(shape))) * dtype.itemsize)
    values = allocation.bytes.view(dtype).reshape(shape, order=order)
    return ndarray(values, allocation, Device(), gpu)


def zeros(shape, dtype=float, order="C"):
    array = empty(shape, dtype, order)
    array.fill(0)
    return array


def asarray(a, dtype=None, order=None):
    if isinstance(a, ndarray):
        raise MisuseError("the array is on a device already")
    host = np.asarray(a, dtype, order)
    # CuPy keeps a Fortran layout, which a kernel would then misread.
    array = empty(host.shape, host.dtype, "F" if np.isfortran(host) else "C")
    array._values[...] = host
    return array
