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
    page.say(f"--backend auto takes {diagnosis.auto}.", "bold")


def show_benchmark(page: Page, benchmark: Benchmark) -> None:
    for comparison in benchmark.instances:
        if comparison.trials:
            _show_comparison(page, comparison)
    if benchmark.no_gpu:
        page.say(f"Only the CPU was timed: {benchmark.no_gpu.rstrip('.')}.")
    if benchmark.compile_seconds >= 0.1:
        page.say(f"Compilation took {benchmark.compile_seconds:.1f} s, which is in no figure here.")


def _show_comparison(page: Page, comparison: Comparison) -> None:
    page.say(
        f"{comparison.name}: {counted(comparison.customers, 'customer')}, "
        f"{counted(comparison.chains, 'chain')} of {counted(comparison.iterations, 'move')}",
        "bold",
    )
    agreement = {True: "identical", False: "DIFFERENT", None: "-"}[comparison.agree]
    page.table(
        ("Back end", "Seconds", "Moves/s", "Speed-up", "Cost", "Plans"),
        ((*_trial_row(trial), agreement) for trial in comparison.trials),
        words=["Back end"],
    )


def _trial_row(trial: Trial) -> tuple[str, ...]:
    return (
        f"{trial.backend}: {trial.description}",
        f"{trial.seconds:.2f}",
        f"{trial.moves_per_second:,.0f}",
        f"{trial.speed_up:.3g}x",
        "no plan" if trial.cost is None else amount(trial.cost),
    )
