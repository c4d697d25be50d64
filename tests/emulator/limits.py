"""What a multiprocessor of each architecture holds, after the CUDA programming guide's tables."""

from dataclasses import dataclass

LANES = 32
REGISTERS = 65536
SHARED_BYTES_PER_BLOCK = 48 * 1024  # unless a kernel asks for more
_SCHEDULERS = 4
_REGISTER_UNIT = 256


@dataclass(frozen=True)
class Limits:
    threads: int
    blocks: int
    shared_bytes: int
    reserved_bytes: int = 1024  # of shared memory, for each block
    shared_unit: int = 128

    @property
    def most_shared_bytes_per_block(self):
        return self.shared_bytes - self.reserved_bytes

    def resident_blocks(self, threads, registers, shared_bytes):
        """For blocks of so many threads and shared bytes, with so many registers a thread."""
        warps = -(-threads // LANES)
        per_scheduler = REGISTERS // _SCHEDULERS // round_up(registers * LANES, _REGISTER_UNIT)
        shared = round_up(max(shared_bytes + self.reserved_bytes, 1), self.shared_unit)
        return min(
            self.blocks,
            self.threads // LANES // warps,
            per_scheduler * _SCHEDULERS // warps,
            self.shared_bytes // shared,
        )


LIMITS = {
    70: Limits(2048, 32, 96 * 1024, reserved_bytes=0, shared_unit=256),
    75: Limits(1024, 16, 64 * 1024, reserved_bytes=0, shared_unit=256),
    80: Limits(2048, 32, 164 * 1024),
    86: Limits(1536, 16, 100 * 1024),
    89: Limits(1536, 24, 100 * 1024),
}
MULTIPROCESSORS = {75: 40, 80: 108, 86: 82, 89: 128}  # Of a T4, an A100, an RTX 3090 and a 4090.


def round_up(size, unit):
    return -(-size // unit) * unit
