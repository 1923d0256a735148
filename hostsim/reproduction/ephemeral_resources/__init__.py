"""Importing the figures and the claims registers them with the paper."""

from hostsim.reproduction.ephemeral_resources import claims, figures
from hostsim.reproduction.ephemeral_resources.studies import PAPER

__all__ = ["PAPER", "claims", "figures"]
