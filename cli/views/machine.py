"""What this machine's back ends can do."""

from gpu_sa.diagnostics.bench import Benchmark, Comparison, Trial
from gpu_sa.diagnostics.doctor import Diagnosis
from gpu_sa.report.wording import amount, counted

from .page import Page


def show_diagnosis(page: Page, diagnosis: Diagnosis) -> None:
    page.say(", ".join(f"{name} {version}" for name, version in diagnosis.versions.items()))
    findings = [*diagnosis.backends, diagnosis.roads]
    page.table(
        ("Back end", "Status", "Details"),
        ((each.name, each.status, each.details) for each in findings),
        words=["Back end", "Status", "Details"],
    )
    exception = ", unless a search is too short for it to pay" * (diagnosis.auto == "cuda")
    page.say(f"--backend auto takes {diagnosis.auto}{exception}.", "bold")


def show_benchmark(page: Page, benchmark: Benchmark) -> None:
    for comparison in benchmark.instances:
        if comparison.trials:
            _show_comparison(page, comparison)
    if benchmark.no_gpu:
        page.say(f"Only the CPU was timed: {benchmark.no_gpu.rstrip('.')}.")
    if benchmark.compile_seconds >= 0.1:
        page.say(f"Compilation took {benchmark.compile_seconds:.1f} s, which is in no figure here.")


def _show_comparison(page: Page, comparison: Comparison) -> None:
    page.say(f"{comparison.name}: {counted(comparison.customers, 'customer')}", "bold")
    page.table(
        ("Back end", "Chains", "Seconds", "Cost", "To match, s", "Moves/s", "Speed-up"),
        map(_trial_row, comparison.trials),
        words=["Back end"],
    )
    if any(trial.seconds_to_match for trial in comparison.trials):
        page.say(
            "To match: the shortest limit tried that still reached the dearest of these costs."
        )
    for trial in comparison.trials:
        if trial.backend == "cuda":
            page.say(_speed_of_a_gpu(trial))
    if comparison.agree is not None:
        page.say(
            f"With the same {counted(comparison.chains, 'chain')} of "
            f"{counted(comparison.iterations, 'move')}, the plans are "
            + ("identical." if comparison.agree else "DIFFERENT.")
        )


def _trial_row(trial: Trial) -> tuple[str, ...]:
    return (
        f"{trial.backend}: {trial.description}",
        f"{trial.chains:,}",
        f"{trial.seconds:.2f}",
        "no plan" if trial.cost is None else amount(trial.cost),
        "-" if trial.seconds_to_match is None else f"{trial.seconds_to_match:.2f}",
        f"{trial.moves_per_second:,.0f}",
        f"{trial.speed_up:.3g}x",
    )


def _speed_of_a_gpu(trial: Trial) -> str:
    text = (
        f"The GPU was busy {trial.busy:.0%} of the time. A move took {_micro(trial.move_seconds)}"
    )
    if trial.estimated_move_seconds is None:
        return f"{text}; the model has no estimate for these rules."
    return f"{text}, where the model estimates {_micro(trial.estimated_move_seconds)}."


def _micro(seconds: float) -> str:
    return f"{1e6 * seconds:,.1f} microseconds"
