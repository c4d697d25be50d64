"""`gpu-sa doctor`."""

from gpu_sa.cli import terminal
from gpu_sa.cli.invocation import conclude
from gpu_sa.cli.options import Json


def doctor(json: Json = False) -> int:
    """Test each back end, and say how to get those that are missing."""
    from gpu_sa.cli.views.machine import show_diagnosis
    from gpu_sa.cli.views.page import render
    from gpu_sa.solver.doctor import diagnose

    diagnosis = diagnose()
    terminal.result(render(diagnosis, show_diagnosis, json))
    failed = [each.name for each in diagnosis.backends if each.status == "failed"]
    return conclude([], [f"the {name} back end failed its self-test" for name in failed])
