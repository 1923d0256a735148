import re

import pytest

import hostsim
from hostsim import registry
from hostsim.config.settings import EXECUTION, SETTINGS
from hostsim.keys import spell
from tests.helpers import SCENARIOS, SMALL, snapshot


def test_list_shows_every_option_key_default_range_and_citation(cli):
    entries = cli("list").succeeded().stdout.split("\n\n")
    entries = {entry.split()[0]: entry for entry in entries if entry.strip()}

    def assert_listed(entry, prefix, keys):
        rows = [re.split(" {2,}", line) for line in entries[entry].splitlines()]
        for name, key in keys.items():
            assert [prefix + name, spell(key.default), key.allowed, key.meaning] in rows

    for group in registry.GROUPS:
        for name, component in registry.options(group).items():
            assert component.summary in entries[f"{group}={name}"]
            assert component.citation in entries[f"{group}={name}"]
            assert_listed(f"{group}={name}", f"{group}.", component.keys)
    assert_listed("settings", "", SETTINGS | EXECUTION)
    for scenario in SCENARIOS:
        assert re.search(r"\b(19|20)\d\d\b", entries[f"scenario={scenario}"])


def test_list_takes_a_group(cli, refused):
    listed = cli("list attack").succeeded().stdout
    assert "attack=random" in listed
    assert "dispersal=" not in listed
    assert "Did you mean attack?" in refused("list atack")


def test_a_registered_component_is_listed(cli, register):
    register("init", "mine", citation="Me 2001")(lambda: (1, 1))
    assert "init=mine" in cli("list init").succeeded().stdout


@pytest.mark.parametrize("arguments", ["--help", "seed=1 -h"])
def test_help_fits_one_screen(cli, arguments):
    lines = cli(arguments).succeeded().stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


def test_the_examples_in_the_help_are_valid(cli, tmp_path):
    examples = re.findall(r"^ +hostsim (\S*=.*|-m .*)$", cli("--help").stdout, re.MULTILINE)
    assert examples
    for example in examples:
        for name in re.findall(r"=(\S+\.yaml)", example):
            (tmp_path / name).write_text("seed: 1")
        cli(example, "--cfg job").succeeded()


def test_version(cli):
    assert cli("--version").succeeded().stdout == f"hostsim {hostsim.__version__}\n"


def test_printing_the_config_writes_nothing(cli, tmp_path):
    assert "name: checkerboard" in cli("landscape=checkerboard --cfg job").succeeded().stdout
    assert not snapshot(tmp_path)


@pytest.mark.parametrize("replicates", [1, 3])
def test_show_prints_the_config_and_the_table_of_the_run(cli, tmp_path, replicates):
    ran = cli("landscape=checkerboard", SMALL, f"replicates={replicates} out=run").succeeded()
    before = snapshot(tmp_path)
    shown = cli("show run").succeeded().stdout
    for part in ("complete", "checkerboard", "contrast=0.8", *ran.stdout.splitlines()[:-1]):
        assert part in shown
    assert f"{hostsim.load('run').host_mean.mean().item():.4g}" in shown
    assert snapshot(tmp_path) == before


def test_show_prints_a_sweep(cli):
    cli("-m dispersal.mu=0.25,0.75", SMALL, "out=sweep").succeeded()
    shown = cli("show sweep").succeeded().stdout
    for part in ("complete", "dispersal.mu", "host_mean"):
        assert part in shown


def test_show_needs_a_folder(refused):
    assert "FOLDER" in refused("show")
    assert "no such folder" in refused("show nowhere")
