"""Importing the figures and the claims registers them with the paper."""

from hostsim.reproduction.plant_quality import claims, figures
from hostsim.reproduction.plant_quality.studies import PAPER

__all__ = ["PAPER", "claims", "figures"]
