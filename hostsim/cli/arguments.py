"""Flags, with argparse's complaints as bad input."""

import argparse
from typing import NoReturn

from hostsim.errors import BadInput


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str) -> None:
        super().__init__(prog=f"hostsim {command}".strip(), add_help=False, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message}. See hostsim --help.")
