"""Carrying out a plan in a new folder, with progress and a closing table."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hostsim.cli import interrupts, summaries, terminal
from hostsim.config.plan import Plan
from hostsim.engine.step import assemble
from hostsim.run import budget
from hostsim.run.variables import result_bytes
from hostsim.store import provenance
from hostsim.store.folders import FOLDER_BYTES, create_folder
from hostsim.store.run_folder import begin_run, complete_run, read_summaries
from hostsim.store.sweep_folder import job_folder, write_summary


def start(plan: Plan, command: str) -> int:
    scenarios = [job.scenario() for job in plan.jobs]
    workers = min(budget.workers_that_fit(scenario, plan.workers) for scenario in scenarios)
    disk = sum(result_bytes(scenario) + FOLDER_BYTES for scenario in scenarios)
    folder = create_folder(plan.out, disk, budget.describe_size(scenarios[0]))
    progress = terminal.Progress()
    with ExitStack() as stack:
        if plan.is_sweep:
            provenance.begin(folder, "sweep", command)
            stack.enter_context(_marking(folder, progress))
        for number, scenario in enumerate(scenarios):
            own = job_folder(folder, number) if plan.is_sweep else folder
            own.mkdir(exist_ok=True)
            begin_run(own, scenario, command)
            with _marking(own, progress):
                step = assemble(scenario, progress.compiling, may_fork=workers > 1)

                def report(share: float, before: int = number) -> None:
                    progress.update((before + share) / len(scenarios))

                complete_run(own, scenario, step, workers, report)
        if plan.is_sweep:
            write_summary(folder, plan, range(len(scenarios)))
            provenance.mark(folder, provenance.COMPLETE)
    progress.close()
    if plan.is_sweep:
        jobs = [
            (n, j.labels, read_summaries(job_folder(folder, n))) for n, j in enumerate(plan.jobs)
        ]
        summaries.print_sweep(list(plan.axes), jobs)
    else:
        summaries.print_run(read_summaries(folder))
    terminal.say(f"Saved in {folder}")
    return 0


@contextmanager
def _marking(folder: Path, progress: terminal.Progress) -> Iterator[None]:
    """Record in the folder if its work is interrupted or fails."""

    def interrupted() -> None:
        provenance.mark(folder, provenance.INTERRUPTED)
        progress.close()
        terminal.note(f"Interrupted: {folder}")

    try:
        with interrupts.tidying(interrupted):
            yield
    except Exception as error:
        progress.close()
        with suppress(OSError):
            provenance.mark(folder, provenance.FAILED, error=str(error))
        raise
