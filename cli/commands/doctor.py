"""`gpu-sa doctor`."""

from .. import terminal
from ..invocation import conclude
from ..options import Json


def doctor(json: Json = False) -> int:
    """Test each back end, and say how to get those that are missing."""
    from gpu_sa.diagnostics.doctor import diagnose

    from ..views.machine import show_diagnosis
    from ..views.page import render

    diagnosis = diagnose()
    terminal.result(render(diagnosis, show_diagnosis, json))
    failed = [
        each.name for each in (*diagnosis.backends, diagnosis.roads) if each.status == "failed"
    ]
    return conclude([], [f"the {name} back end failed its self-test" for name in failed])
