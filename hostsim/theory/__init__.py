"""What theory predicts for a model. See docs/theory.md."""

from hostsim.errors import NoAnswer
from hostsim.theory.critical import critical_value
from hostsim.theory.local import Stability, equilibria, stability
from hostsim.theory.reeve import sample_correlated, sample_regression
from hostsim.theory.schreiber import Resident, coess, resident
from hostsim.theory.sex_allocation import sex_allocation_ess, sex_allocation_fitness
from hostsim.theory.waves import Waves

__all__ = [
    "NoAnswer",
    "Resident",
    "Stability",
    "Waves",
    "coess",
    "critical_value",
    "equilibria",
    "resident",
    "sample_correlated",
    "sample_regression",
    "sex_allocation_ess",
    "sex_allocation_fitness",
    "stability",
]
