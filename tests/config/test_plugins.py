from pathlib import Path

import numpy as np
import pytest

import hostsim
from hostsim import registry, theory
from tests.helpers import SMALL, python

REFUGE = '''\
import math
from pathlib import Path

from hostsim.registry import component

Path("imported").touch()


def exposed(attacks):
    return math.exp(-attacks)


@component("attack", "refuge", {"hidden": 0.4})
def refuge(attacks, hidden):
    """A share of the hosts is hidden."""
    return hidden + (1 - hidden) * exposed(attacks)
'''
NAMED = "plugins=[refuge.py]"


@pytest.fixture(autouse=True)
def plugin(cli, register):
    Path("refuge.py").write_text(REFUGE)


def forget():
    """As in a new process."""
    del registry.options("attack")["refuge"]
    Path("imported").unlink(missing_ok=True)


def test_a_plugin_runs_sweeps_and_is_analysed_but_never_loads_by_itself(cli, refused):
    model = f"{NAMED} attack=refuge"
    found = theory.stability(model)
    assert (found.parasitoids, found.stable) == (pytest.approx(np.log(6) / 0.2), True)
    end = hostsim.simulate(f"{model} dispersal=none grid.size=1").final_hosts.item()
    assert end == pytest.approx(found.hosts)
    assert "A share of the hosts is hidden" in cli("list attack", NAMED).succeeded().stdout
    cli(model, SMALL, "-m attack.hidden=0.2,0.4 out=s").succeeded()

    forget()
    for command in ("rerun s", "resume s", "rerun s/0"):
        assert "name them again: plugins=[refuge.py]" in refused(command)
    assert "hidden" in cli("show s").succeeded().stdout
    cli("export s").succeeded()
    assert "refuge" not in registry.options("attack")
    assert "identical" in cli("rerun s", NAMED).succeeded().stdout

    Path("refuge.py").write_text(REFUGE.replace("-attacks", "-2 * attacks"))
    assert "refuge.py has changed" in refused("resume s", NAMED)
    assert not Path("imported").exists()
    changed = cli("rerun s", NAMED)
    assert changed.status == 1
    assert "refuge.py has changed" in changed.stdout


def test_an_impossible_share_fails_the_run(cli):
    Path("refuge.py").write_text(REFUGE.replace("exp(-attacks)", "exp(attacks)"))
    failed = cli(NAMED, "attack=refuge", SMALL)
    assert failed.status == 1
    assert "outside 0 to 1" in failed.stderr


def test_a_stored_config_cannot_name_a_plugin(cli, refused):
    cli(SMALL, "out=run").succeeded()
    with Path("run/config.yaml").open("a") as config:
        config.write("plugins: [refuge.py]\n")
    assert "plugins" in refused("rerun run")
    assert not Path("imported").exists()


def test_a_scenario_finds_the_plugin_beside_it(config):
    Path("mine").mkdir()
    Path("refuge.py").rename("mine/refuge.py")
    Path("mine/s.yaml").write_text("plugins: [refuge.py]\ndefaults: [override /attack: refuge]")
    assert config("scenario=mine/s.yaml")["attack"] == {"name": "refuge", "hidden": 0.4}


def test_an_installed_package_offers_components(tmp_path):
    Path("refuge-1.dist-info").mkdir()
    Path("refuge-1.dist-info/METADATA").write_text("Name: refuge\nVersion: 1\n")
    Path("refuge-1.dist-info/entry_points.txt").write_text(
        "[hostsim.components]\nrefuge = refuge\n"
    )
    assert (
        "hidden: 0.4" in python("-m hostsim attack=refuge --cfg job", tmp_path).succeeded().stdout
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "math.exp(-attacks)",
            "math.expo(-attacks)",
            "refuge.py, line 10: numba can't compile `return math.expo",
        ),
        ("hidden + (1", "unknown + (1", "refuge.py, line 16: numba can't compile"),
        ("return hidden + (1 - hidden) * exposed(attacks)", "pass", "refuge.py, line 14"),
        ("def exposed(attacks):", "def exposed(attacks)", "refuge.py, line 9: SyntaxError"),
        ('"refuge", {', '"random", {', "line 13: attack=random is built in"),
        ("(attacks, hidden)", "(attack, hidden)", "Did you mean attacks"),
    ],
)
def test_a_fault_is_traced_to_the_users_line(refused, old, new, words):
    Path("refuge.py").write_text(REFUGE.replace('Path("imported").touch()', "").replace(old, new))
    assert words in refused(NAMED, "attack=refuge")
