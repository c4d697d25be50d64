"""cupy.cuda.Device, cupy.cuda.runtime and the memory pool."""

from tests.emulator.limits import LANES, REGISTERS, SHARED_BYTES_PER_BLOCK
from tests.emulator.machine import current_machine


class Device:
    def __init__(self, device=None):
        if device is None:
            current_machine().gpus()
            device = current_machine().thread.device
        self.id = int(device)

    def __int__(self):
        return self.id

    def __eq__(self, other):
        return isinstance(other, Device) and self.id == other.id

    def __enter__(self):
        thread = current_machine().thread
        outer = thread.device
        self.use()
        thread.outer_devices.append(outer)
        return self

    def __exit__(self, *_):
        thread = current_machine().thread
        thread.device = thread.outer_devices.pop()

    def use(self):
        self._gpu()
        current_machine().thread.device = self.id
        return self

    def synchronize(self):
        self._gpu().synchronize()

    @property
    def attributes(self):
        self._gpu()
        return {name: value for name, _, value in _limits()}

    @property
    def compute_capability(self):
        self._gpu()
        return str(current_machine().settings.architecture)

    @property
    def mem_info(self):
        self._gpu().check()
        return _total_memory() - self._gpu().used_bytes(), _total_memory()

    def _gpu(self):
        return current_machine().gpu(self.id)


class MemoryPool:
    """The emulator frees an array's memory at once, so the pool never holds any back."""

    def free_all_blocks(self, stream=None):
        current_machine().gpu().check()

    def free_bytes(self):
        current_machine().gpu()
        return 0

    def used_bytes(self):
        return current_machine().gpu().used_bytes()


def get_default_memory_pool():
    return MemoryPool()


def getDeviceCount():
    return len(current_machine().gpus())


def getDeviceProperties(device):
    physical = current_machine().gpu(device).physical
    major, minor = divmod(current_machine().settings.architecture, 10)
    return {name: value for _, name, value in _limits()} | {
        "name": f"Emulated GPU {physical}".encode(),
        "major": major,
        "minor": minor,
        "totalGlobalMem": _total_memory(),
    }


def driverGetVersion():
    return 12090 if current_machine().settings.driver else 0


def _limits():
    """Each limit's name among Device.attributes, its name among the properties, and its value."""
    settings = current_machine().settings
    own = settings.limits
    return (
        ("WarpSize", "warpSize", LANES),
        ("MultiProcessorCount", "multiProcessorCount", settings.multiprocessors),
        ("ClockRate", "clockRate", 1_500_000),
        ("MaxThreadsPerBlock", "maxThreadsPerBlock", 1024),
        ("MaxThreadsPerMultiProcessor", "maxThreadsPerMultiProcessor", own.threads),
        ("MaxBlocksPerMultiprocessor", "maxBlocksPerMultiProcessor", own.blocks),
        ("MaxRegistersPerBlock", "regsPerBlock", REGISTERS),
        ("MaxRegistersPerMultiprocessor", "regsPerMultiprocessor", REGISTERS),
        ("MaxSharedMemoryPerBlock", "sharedMemPerBlock", SHARED_BYTES_PER_BLOCK),
        ("MaxSharedMemoryPerBlockOptin", "sharedMemPerBlockOptin", own.most_shared_bytes_per_block),
        ("MaxSharedMemoryPerMultiprocessor", "sharedMemPerMultiprocessor", own.shared_bytes),
        ("ReservedSharedMemoryPerBlock", "reservedSharedMemPerBlock", own.reserved_bytes),
    )


def _total_memory():
    settings = current_machine().settings
    return settings.reported_memory or settings.free_memory
