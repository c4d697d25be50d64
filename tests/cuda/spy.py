"""Looks in on launches, on the emulator or on a real GPU."""

from gpu_sa.cuda.device import Device


def noted_launches(monkeypatch, name, note):
    """A list that gains `note(warps, arguments)` after each launch of the kernel so named."""
    notes, launch = [], Device.launch

    def noting(device, kernel, near_bytes, warps, *arguments):
        launch(device, kernel, near_bytes, warps, *arguments)
        if kernel.name == name:
            notes.append(note(warps, arguments))

    monkeypatch.setattr(Device, "launch", noting)
    return notes
