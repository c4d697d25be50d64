"""cupy.RawModule and its kernels."""

from tests.emulator import errors
from tests.emulator.arguments import pack
from tests.emulator.build import build_library
from tests.emulator.devices import SHARED_BYTES_PER_BLOCK
from tests.emulator.library import Library
from tests.emulator.machine import Launch, current_machine


class RawModule:
    def __init__(self, code=None, *, options=()):
        if not isinstance(code, str) or not isinstance(options, tuple):
            raise TypeError("code must be a str, and options a tuple")
        self.code = code
        self.options = options
        self._libraries = {}

    def compile(self, log_stream=None):
        self._library()

    def get_function(self, name):
        if not self._library().has_kernel(name):
            raise errors.CUDADriverError(errors.NOT_FOUND)
        return RawKernel(self, name)

    def _library(self):
        """Build for the machine in use, so that a module that the host keeps hides no edit."""
        machine = current_machine()
        machine.gpu().check(errors.CUDADriverError)
        edit = machine.settings.edit_source
        if edit not in self._libraries:
            self._libraries[edit] = self._build(edit)
        return self._libraries[edit]

    def _build(self, edit):
        source = edit(self.code) if edit else self.code
        if edit and source == self.code:
            raise errors.MisuseError("edit_source changed nothing")
        library = Library(build_library(source, self.options))
        if library.shared_bytes > SHARED_BYTES_PER_BLOCK:
            message = f"uses too much shared data ({library.shared_bytes} bytes)"
            raise errors.CompileException(message, source, "kernel.cu", self.options)
        return library


class RawKernel:
    # Only NVRTC knows these: see nvrtc.py.
    num_regs = 80
    local_size_bytes = 0

    def __init__(self, module, name):
        self._module = module
        self.name = name

    @property
    def shared_size_bytes(self):
        return self._module._library().shared_bytes

    @property
    def max_threads_per_block(self):
        return self._module._library().most_threads(self.name)

    @property
    def attributes(self):
        names = ("num_regs", "local_size_bytes", "shared_size_bytes", "max_threads_per_block")
        return {name: getattr(self, name) for name in names}

    def __call__(self, grid, block, args):
        machine = current_machine()
        gpu, settings = machine.gpu(), machine.settings
        library = self._module._library()
        launch = Launch(self.name, gpu.physical, _extent(grid), _extent(block))
        self._check_shape(launch)
        arguments = pack(self.name, library.parameters(self.name), args)
        if gpu.failed_launch:
            return  # queued behind a fault that the host has yet to hear of
        number = machine.log(launch)
        if number == settings.fail_at_launch:
            launch.status, launch.fault = errors.LAUNCH_FAILURE, "planted by fail_at_launch"
        else:
            seed = hash((settings.seed, number))
            library.run(launch, arguments, gpu.allocations(), seed, settings.step_limit)
        if launch.status:
            gpu.failed_launch = launch

    def _check_shape(self, launch):
        if launch.threads > self.max_threads_per_block:
            detail = f"{launch.threads} threads pass the launch bounds"
            raise errors.CUDADriverError(errors.INVALID_VALUE).because(detail)
        if launch.threads % 32:
            raise errors.MisuseError(f"{launch.threads} threads are not whole warps")


def _extent(dimensions):
    if not isinstance(dimensions, tuple):
        raise TypeError("the grid and the block must be tuples")
    x, *others = dimensions
    if not 1 <= x < 2**31 or any(other != 1 for other in others):
        raise errors.MisuseError(f"cannot launch with dimensions {dimensions}")
    return int(x)
