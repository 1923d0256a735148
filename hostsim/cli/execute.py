"""Carrying out a plan in a folder, with progress and a closing table."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hostsim.cli import interrupts, summaries, terminal
from hostsim.config.plan import Plan
from hostsim.engine.step import assemble
from hostsim.errors import explain
from hostsim.run import budget
from hostsim.store import inputs, lock, provenance, sweep_folder
from hostsim.store.folders import check_disk, create_folder
from hostsim.store.plans import write_plan
from hostsim.store.run_folder import begin_run, complete_run
from hostsim.sweep import cluster
from hostsim.sweep.needs import needs
from hostsim.sweep.pool import Pool, compile_steps

LISTED_FAILURES = 20


def start(plan: Plan, command: str) -> tuple[Path, bool]:
    """Returns the new folder, and whether all of it is complete."""
    numbers = range(len(plan.jobs))
    demand = check(plan, numbers)
    _compile_users_components(plan)
    with ExitStack() as stack:
        with interrupts.postponed():  # a folder is never left without what `resume` needs
            folder = create_folder(plan.out, *demand)
            stack.enter_context(lock.claimed(folder))
            if plan.is_sweep:
                write_plan(folder, plan)
            progress = stack.enter_context(_attempt(folder, plan, command))
        return folder, _work(folder, plan, numbers, command, progress)


def resume(folder: Path, plan: Plan) -> bool:
    """Returns whether all of the folder is now complete."""
    if provenance.is_complete(folder) and not _missing(folder, plan):
        return True
    with lock.claimed(folder):
        numbers, record = _missing(folder, plan), provenance.read(folder)
        check_disk(folder, *check(plan, numbers))
        if changes := provenance.changes(record):
            terminal.note(f"Rounding may differ from the work so far: {'; '.join(changes)}.")
        command = str(record.get("command"))
        with _attempt(folder, plan, command) as progress:
            return _work(folder, plan, numbers, command, progress)


def conclude(folder: Path, plan: Plan, complete: bool) -> int:
    summaries.print_folder(folder, plan, summaries.CLOSING_ROWS)
    terminal.say(f"Saved in {folder}")
    return 0 if complete else 1


def _compile_users_components(plan: Plan) -> None:
    """One that won't compile is bad input, which must be refused before anything is written."""
    bases = {id(job.base): number for number, job in enumerate(plan.jobs)}.values()
    foreign = [n for n in bases if not all(c.is_built_in for c in plan.jobs[n].components.values())]
    compile_steps(plan, foreign, lambda: None)


def _missing(folder: Path, plan: Plan) -> list[int]:
    if not plan.is_sweep:
        return [] if provenance.is_complete(folder) else [0]
    return sorted(set(range(len(plan.jobs))) - set(sweep_folder.complete_jobs(folder, plan)))


def check(plan: Plan, numbers: Sequence[int]) -> tuple[int, str]:
    """Refuses jobs that can't run. Returns the bytes that they write, and their description."""
    cluster.check_launcher(plan)
    jobs = [plan.jobs[number] for number in numbers]
    disk = sum(need.disk for need in needs(jobs, must_fit=not cluster.is_slurm(plan)))
    if not plan.is_sweep:
        return disk, budget.describe_size(plan.jobs[0].scenario())
    return disk + sweep_folder.store_bytes(plan), f"a sweep of {len(jobs):,} jobs"


@contextmanager
def _attempt(folder: Path, plan: Plan, command: str) -> Iterator[terminal.Progress]:
    """Record in the folder that work has begun, and if it is interrupted or fails."""
    progress = terminal.Progress()
    if plan.is_sweep:
        provenance.begin(folder, "sweep", command, **inputs.plugin_records(plan.plugins))
    else:
        begin_run(folder, plan.jobs[0].scenario(), command, plan.plugins)

    def interrupted() -> None:
        progress.close()
        if not provenance.is_complete(folder):
            terminal.note(f"Interrupted. To go on: {_resume_command(folder)}")
            provenance.mark(folder, provenance.INTERRUPTED)

    try:
        with interrupts.tidying(interrupted):
            yield progress
    except Exception as error:
        with suppress(OSError):
            provenance.mark(folder, provenance.FAILED, error=explain(error))
        raise
    finally:
        progress.close()
    if provenance.is_complete(folder):
        lock.retire(folder)


def _work(
    folder: Path, plan: Plan, numbers: Sequence[int], command: str, progress: terminal.Progress
) -> bool:
    if not plan.is_sweep:
        scenario = plan.jobs[0].scenario()
        workers = budget.workers_that_fit(scenario, plan.workers)
        step = assemble(scenario, progress.compiling, may_fork=workers > 1)
        complete_run(folder, scenario, step, workers, progress.update)
        return True

    errors: dict[int, str] = {}
    if numbers:
        compile_steps(plan, numbers, progress.compiling)
        runner = (cluster.Cluster if plan.launcher else Pool)(folder, plan, command)
        with interrupts.tidying(runner.stop):
            errors = runner.run(numbers, progress.update)
    progress.close()
    _list_failures(folder, plan, errors)
    complete = [number for number in range(len(plan.jobs)) if number not in errors]
    sweep_folder.write_summary(folder, plan, complete)
    sweep_folder.write_store(folder, plan, set(complete))
    if errors:
        provenance.mark(folder, provenance.FAILED, error=f"failed jobs: {sorted(errors)}")
    else:
        provenance.mark(folder, provenance.COMPLETE)
    return not errors


def _list_failures(folder: Path, plan: Plan, errors: dict[int, str]) -> None:
    for number in sorted(errors)[:LISTED_FAILURES]:
        terminal.note(f"Job {number} ({plan.jobs[number].describe()}) failed: {errors[number]}")
    if errors:
        count = f"{len(errors):,} of {len(plan.jobs):,} jobs failed"
        terminal.note(f"{count}. To try them again: {_resume_command(folder)}")


def _resume_command(folder: Path) -> str:
    return shlex.join(["hostsim", "resume", str(folder)])
