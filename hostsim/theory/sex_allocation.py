"""Sex allocation between two kinds of host (Schreiber, Fox & Getz, eq. 3 and Appendix 1)."""

import numpy as np

from hostsim.errors import NoAnswer
from hostsim.theory.pairs import SHARE, Pair, pair, split


def sex_allocation_ess(
    parasitised: float | Pair, female_survival: Pair, male_survival: Pair = (1, 1)
) -> Pair:
    """The unbeatable shares of daughters, q₁ and q₂.

    `parasitised` is π₁, the share of all parasitised hosts that are in patch 1.
    """
    pi = split("parasitised", parasitised)
    theta, psi = pair("female_survival", female_survival), pair("male_survival", male_survival)
    require_daughters_gain_more(theta, psi)
    daughters, sons = pi * theta, pi * psi
    first = 1 if sons[0] <= sons[1] else sons.sum() / (2 * sons[0])
    second = 0 if daughters[0] >= daughters[1] else (1 - daughters[0] / daughters[1]) / 2
    return float(first), float(second)


def sex_allocation_fitness(
    resident: Pair,
    mutant: Pair,
    parasitised: float | Pair,
    female_survival: Pair,
    male_survival: Pair = (1, 1),
) -> float:
    """Φ, a rare mutant's fitness relative to the resident's. It invades if this exceeds 1."""
    pi = split("parasitised", parasitised)
    theta, psi = pair("female_survival", female_survival), pair("male_survival", male_survival)
    q = np.array([pair("resident", resident, SHARE), pair("mutant", mutant, SHARE)])
    daughters, sons = q @ (pi * theta), (1 - q) @ (pi * psi)
    if not (daughters[0] and sons[0]):
        raise NoAnswer("a resident that bears only one sex has no fitness to compare with.")
    return float(daughters[1] / daughters[0] + sons[1] / sons[0]) / 2


def require_daughters_gain_more(theta: np.ndarray, psi: np.ndarray) -> None:
    females, males = theta[0] / theta[1], psi[0] / psi[1]
    if females <= males * (1 + 1e-12):
        advice = "Swap the two patches." if females < males else "Then no one allocation is best."
        raise NoAnswer(
            "the theory assumes that daughters gain more than sons from patch 1, θ₁/θ₂ > ψ₁/ψ₂, "
            f"but female_survival gives {females:.6g} and male_survival {males:.6g}. {advice}"
        )
