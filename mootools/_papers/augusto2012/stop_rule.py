"""The rule by which the paper stops NSGA-II (section 5)."""

import numpy as np

from ..._core.designs import Designs
from ..._core.fronts import ranges

IN_A_ROW = 3  # The generations for which equation 16 must hold.


def rms(population: Designs) -> float:
    """The root mean square of the objectives, each scaled to the population's range.

    This is our reconstruction of equation 15. It is NaN while any design is
    infeasible, so that the run cannot stop then.
    """
    if population.violation.any():
        return np.nan
    low = population.f.min(axis=0)
    scaled = (population.f - low) / ranges(low, population.f.max(axis=0))
    return float(np.sqrt(np.mean(scaled**2)))


class StopRule:
    """Is shown each generation, and says whether the run is to stop there."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._last_rms = np.nan
        self._calm_generations = 0

    def __call__(self, population: Designs) -> bool:
        now = rms(population)
        if abs(now - self._last_rms) < self.tolerance:  # (16)
            self._calm_generations += 1
        else:
            self._calm_generations = 0
        self._last_rms = now
        return self._calm_generations >= IN_A_ROW
