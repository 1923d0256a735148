"""`hostsim stability`: a model's equilibrium and whether it is stable, or a diagram of that."""

import math
import shlex
from collections import Counter
from collections.abc import Sequence

from hostsim.cli import terminal
from hostsim.cli.arguments import Parser
from hostsim.config.plan import Plan, make_plan
from hostsim.errors import BadInput
from hostsim.store import provenance
from hostsim.store.folders import create_folder, new_path
from hostsim.store.inputs import plugin_records
from hostsim.store.plans import write_plan
from hostsim.store.tables import write_table
from hostsim.theory.diagram import COLUMNS, stability_table
from hostsim.theory.local import NEUTRAL, Stability, analyse, explain
from hostsim.theory.waves import Waves


def command(arguments: Sequence[str]) -> int:
    parser = Parser("stability")
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--config-dir", "-cd")
    request = parser.parse_intermixed_args(arguments)
    plan = make_plan(request.overrides, request.multirun, request.config_dir)
    if plan.axes:
        _diagram(plan, shlex.join(["hostsim", "stability", *arguments]))
        return 0
    if plan.out:
        raise BadInput(f"out={plan.out}: only a sweep (-m, and a key with several values) writes.")
    scenario = plan.jobs[0].scenario()
    found = analyse(scenario, terminal.Progress().compiling)
    if reason := explain(found):
        terminal.say(reason[0].upper() + reason[1:])
    for equilibrium in found:
        if equilibrium.eigenvalues is not None:
            _print(equilibrium, "the pool" if scenario["dispersal.name"] == "pooled" else "a site")
    return 0


def _print(equilibrium: Stability, where: str) -> None:
    assert equilibrium.eigenvalues is not None
    numbers = (
        f"{e:.6g}".replace("j", "i") if e.imag else f"{e.real:.6g}" for e in equilibrium.eigenvalues
    )
    period = f"{equilibrium.period:.4g} generations" if equilibrium.period else "no oscillation"
    rows = [
        ("hosts", f"{equilibrium.hosts:.6g}"),
        ("parasitoids", f"{equilibrium.parasitoids:.6g}"),
        ("eigenvalues", ", ".join(numbers)),
        ("largest modulus", f"{equilibrium.modulus:.6g}"),
        ("period", period),
        ("verdict", equilibrium.verdict),
    ]
    terminal.table(("equilibrium", f"in {where}"), rows)
    terminal.say(*equilibrium.notes)
    if equilibrium.waves:
        _print_waves(equilibrium.waves, equilibrium.stable)


def _print_waves(waves: Waves, stable: bool) -> None:
    rows = [
        (f"{k / math.pi:.3g}π", f"{waves.growth(k):.4f}", f"{waves.growth(k, k):.4f}")
        for k in waves.wavenumbers[::4]
    ]
    terminal.say("", "Growth of a small wave in a generation, far from the edges:")
    terminal.table(("wavenumber", "along an axis", "diagonal"), rows)
    growth, kx, ky = waves.fastest()
    if stable and growth > 1 + NEUTRAL:
        terminal.say(
            f"Dispersal breaks the equilibrium into a pattern: a wave of length "
            f"{2 * math.pi / math.hypot(kx, ky):.3g} sites grows by {growth:.4f} a generation."
        )
    elif stable:
        terminal.say("Every wave dies away, so the lattice stays even.")


def _diagram(plan: Plan, command: str) -> None:
    if len(plan.axes) > 2:
        raise BadInput(f"a diagram has one or two keys, and this sweeps {', '.join(plan.axes)}.")
    if plan.out:
        new_path(plan.out)
    progress = terminal.Progress()
    try:
        rows = stability_table(plan, progress.compiling, progress.update)
    finally:
        progress.close()

    from hostsim.figures.stability import stability_diagram
    from hostsim.figures.style import save

    folder = create_folder(plan.out, 400 * len(rows), "the table")
    provenance.begin(folder, "stability diagram", command, **plugin_records(plan.plugins))
    write_plan(folder, plan)
    columns = [*plan.axes, *COLUMNS]
    write_table(folder / "stability.csv", columns, ([r.get(c, "") for c in columns] for r in rows))
    save(stability_diagram(rows, {**plan.axes}), folder / "stability.png")
    provenance.mark(folder, provenance.COMPLETE)
    counts = Counter(row["verdict"] for row in rows).most_common()
    terminal.table(("verdict", "points"), [(name, f"{count:,}") for name, count in counts])
    terminal.say(f"Saved stability.csv and stability.png in {folder}")
