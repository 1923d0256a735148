"""The docs say what the program does."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import PATIENCE, REPOSITORY

HOSTSIM = re.compile(r"(?:\S*python3? -m |\S*/)?hostsim(?=\s|$)")


def read(name):
    return (REPOSITORY / name).read_text(encoding="utf-8")


def blocks(page="README.md"):
    return re.findall(r"^```(\w*)\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


def commands(block):
    return [line.strip().removeprefix("$ ") for line in block.replace("\\\n", " ").splitlines()]


def test_the_config_reference_is_current(cli):
    assert read("docs/config.md") == cli("list --markdown").succeeded().stdout, "run `make docs`"


def test_the_readme_names_only_targets_of_the_makefile():
    lines = [line for language, text in blocks() if language == "sh" for line in commands(text)]
    calls = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("make ")]
    named = {word for call in calls for word in call if "=" not in word}
    assert (
        {"run", "test"} <= named <= set(re.findall(r"^([\w-]+):", read("Makefile"), re.MULTILINE))
    )


@pytest.mark.parametrize("page", ["README.md", "docs/theory.md"])
def test_the_examples_run_in_order(cli, page):
    """A YAML block whose first line is `# name.yaml` is saved under that name."""
    namespace, ran = {"__name__": "__main__"}, 0
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page, "exec"), namespace)
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)", text)):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "sh":
            for line in commands(text):
                if program := HOSTSIM.match(line):
                    run_line(cli, line[program.end() :])
                    ran += 1
    assert ran


def run_line(cli, rest):
    """In this process, unless the line needs a shell."""
    arguments = shlex.split(rest, comments=True)
    if {"|", ">", "&&"} & set(arguments):
        line = f"{shlex.quote(sys.executable)} -m hostsim {rest}"
        subprocess.run(["bash", "-o", "pipefail", "-c", line], check=True, timeout=PATIENCE)
    else:
        status, _, stderr = cli(arguments)
        assert status == 0, f"hostsim{rest}: {stderr}"
