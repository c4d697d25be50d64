"""CuPy's exceptions, and one for the mistakes that a GPU would let pass."""

INITIALIZATION, NO_DRIVER, NO_DEVICE, INVALID_DEVICE = 3, 35, 100, 101
INVALID_VALUE, NOT_FOUND, LAUNCH_FAILURE = 1, 500, 719

_RUNTIME_MESSAGES = {
    2: "cudaErrorMemoryAllocation: out of memory",
    3: "cudaErrorInitializationError: initialization error",
    35: "cudaErrorInsufficientDriver: CUDA driver version is insufficient for CUDA runtime version",
    100: "cudaErrorNoDevice: no CUDA-capable device is detected",
    101: "cudaErrorInvalidDevice: invalid device ordinal",
    700: "cudaErrorIllegalAddress: an illegal memory access was encountered",
    702: "cudaErrorLaunchTimeout: the launch timed out and was terminated",
    716: "cudaErrorMisalignedAddress: misaligned address",
    719: "cudaErrorLaunchFailure: unspecified launch failure",
}
_DRIVER_MESSAGES = {
    1: "CUDA_ERROR_INVALID_VALUE: invalid argument",
    500: "CUDA_ERROR_NOT_FOUND: named symbol not found",
    700: "CUDA_ERROR_ILLEGAL_ADDRESS: an illegal memory access was encountered",
    702: "CUDA_ERROR_LAUNCH_TIMEOUT: the launch timed out and was terminated",
    716: "CUDA_ERROR_MISALIGNED_ADDRESS: misaligned address",
    719: "CUDA_ERROR_LAUNCH_FAILED: unspecified launch failure",
}


class MisuseError(AssertionError):
    """The host code did something that real CuPy would not report, but get wrong."""


class _StatusError(RuntimeError):
    _messages = None

    def __init__(self, status):
        super().__init__(status)
        self.status = status
        self._detail = ""

    def because(self, detail):
        """Add what the emulator knows and a GPU would not tell."""
        self._detail = f" ({detail})"
        return self

    def __str__(self):
        return self._messages[self.status] + self._detail


class CUDARuntimeError(_StatusError):
    _messages = _RUNTIME_MESSAGES


class CUDADriverError(_StatusError):
    _messages = _DRIVER_MESSAGES


class OutOfMemoryError(MemoryError):
    def __init__(self, size, total, limit=0):
        super().__init__(size, total, limit)

    def __str__(self):
        size, total, _ = self.args
        return f"Out of memory allocating {size:,} bytes (allocated so far: {total:,} bytes)."


class CompileException(Exception):
    def __init__(self, msg, source, name, options, backend="nvrtc"):
        super().__init__(msg, source, name, options, backend)

    def __str__(self):
        return self.args[0]
