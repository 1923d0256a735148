"""`hostsim fit`: estimate the chosen components' keys from counts."""

import math
import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from hostsim.cli import terminal
from hostsim.cli.arguments import Parser
from hostsim.config.plan import Plan, make_plan
from hostsim.errors import BadInput
from hostsim.figures.fits import fitted
from hostsim.figures.style import save
from hostsim.fitting.estimates import Estimate, Fit, fit
from hostsim.fitting.experiments import experiments, read_counts
from hostsim.store import inputs, provenance
from hostsim.store.atomic import write_atomically
from hostsim.store.folders import create_folder, new_path
from hostsim.store.plans import config_text
from hostsim.store.tables import write_table

POOR_FIT = 2
"""A scatter above this is worth a word."""


def command(arguments: Sequence[str]) -> int:
    parser = Parser("fit")
    parser.add_argument("words", nargs="*")
    parser.add_argument("--config-dir", "-cd")
    request = parser.parse_intermixed_args(arguments)
    files = [word for word in request.words if "=" not in word or os.path.isfile(word)]  # noqa: PTH113 (never raises)
    if not files:
        raise BadInput("fit needs a table of counts: hostsim fit FILE.csv [key=value ...].")
    plan = make_plan(
        [word for word in request.words if word not in files], config_dir=request.config_dir
    )
    if plan.is_sweep:
        raise BadInput("fit takes one scenario, not a study.")
    if plan.out:
        new_path(plan.out)
    scenario = plan.jobs[0].scenario()
    rows = read_counts([Path(os.path.expanduser(name)) for name in files])  # noqa: PTH111 (never raises)
    fits = []
    for each in experiments(rows, scenario):
        free = [key for key in each.keys if key not in plan.given and scenario[key] is not None]
        fits.append(fit(each, {key: scenario[key] for key in free}))
    folder = _store(plan, fits, shlex.join(["hostsim", "fit", *arguments]))

    estimates = [estimate for each in fits for estimate in each.estimates]
    terminal.table(
        ("key", "estimate", "standard error", "95% interval"), [_row(e) for e in estimates]
    )
    terminal.say(*_remarks(fits), f"Saved estimates.csv, fit.png and scenario.yaml in {folder}")
    return 0


def _row(estimate: Estimate) -> tuple[str, ...]:
    if estimate.doubt:
        return estimate.key, "not determined", "", ""
    interval = f"{estimate.low:.3g} to {estimate.high:.3g}"
    return estimate.key, f"{estimate.value:.4g}", f"{estimate.error:.2g}", interval


def _remarks(fits: Sequence[Fit]) -> list[str]:
    remarks = []
    for each in fits:
        remarks += [
            f"The data can't determine {e.key}: {e.doubt}. The scenario has {e.value:.4g}."
            for e in each.estimates
            if e.doubt
        ]
        if not each.estimates:
            remarks.append(f"No key is left to fit to the {each.experiment.share}.")
        if each.scatter > POOR_FIT:
            remarks.append(
                f"The {each.experiment.share} varies {each.scatter:.3g} times as much as the model "
                "allows. The errors include that; see fit.png for whether its form is wrong."
            )
    return remarks


def _store(plan: Plan, fits: Sequence[Fit], command: str) -> Path:
    estimates = [estimate for each in fits for estimate in each.estimates]
    scenario = plan.jobs[0].scenario().replace({e.key: e.value for e in estimates})
    config, figure = scenario.as_config(stored=True), fitted(fits)
    if plan.plugins:
        config["plugins"] = [inputs.plugin_copy(plugin) for plugin in plan.plugins]
    heading = [
        f"Fitted by hostsim: {', '.join(e.key for e in estimates) or 'nothing'}.",
        *_remarks(fits),
    ]

    folder = create_folder(plan.out, 10**6, "the fit")
    provenance.begin(folder, "fit", command, **inputs.plugin_records(plan.plugins))
    inputs.keep(folder, inputs.copies(scenario.values.values(), plan.plugins))
    rows = ((e.key, math.nan if e.doubt else e.value, e.error) for e in estimates)
    write_table(folder / "estimates.csv", ("key", "estimate", "standard_error"), rows)
    text = "".join(f"# {line}\n" for line in heading) + config_text(config)
    write_atomically(folder / "scenario.yaml", text.encode())
    save(figure, folder / "fit.png")
    provenance.mark(folder, provenance.COMPLETE)
    return folder
