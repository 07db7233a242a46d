"""What a local search minimises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.checks import Array

# How finely a search settles scaled objectives and constraints, without noise. It is
# about the best that forward differences allow.
ACCURACY = 1e-10


@dataclass(frozen=True)
class Subproblem:
    """Minimise  weights·F + Σ max(A F - b) + smooth(F) + control·c  for F <= ceilings.

    F is the scaled objectives and c the scaled control. Each (A, b) in `maxima` gets a
    variable of its own that bounds its rows from above: the smooth epigraph form.
    `smooth` returns a value and its gradient. With a matrix `limited`, the ceilings
    are on `limited` F. If they are a user's limits, `highest` has them exactly, as
    minimised objectives. A `warp` gives a rising function of each F and its slope, and
    those then take the place of F. The mask `held` marks variables that must not move.

    With a `first_step`, a search scales the cost so that it begins with a step of that
    length in u, and its `accuracy` is relative to the slope there.
    """

    weights: Array
    maxima: Sequence[tuple[Array, Array]] = ()
    smooth: Callable[[Array], tuple[float, Array]] | None = None
    control: float = 0.0
    ceilings: Array | None = None
    limited: Array | None = None
    highest: Array | None = None
    warp: Callable[[Array], tuple[Array, Array]] | None = None
    held: Array | None = None
    accuracy: float = ACCURACY
    first_step: float | None = None

    @property
    def ceiling_rows(self) -> Array:
        """The combinations of F that the ceilings bound."""
        return np.eye(len(self.weights)) if self.limited is None else self.limited

    def without_cost(self) -> "Subproblem":
        """The subproblem of only meeting the constraints and these ceilings."""
        zeros = np.zeros(len(self.weights))
        return Subproblem(zeros, ceilings=self.ceilings, limited=self.limited)

    def value(self, scaled: Array) -> Array:
        """What is minimised at these rows of F, without the control's part."""
        if self.warp:
            scaled, _ = self.warp(scaled)
        total = scaled @ self.weights
        for rows, bounds in self.maxima:
            total = total + (scaled @ rows.T - bounds).max(axis=1)
        if self.smooth:
            total = total + [self.smooth(row)[0] for row in scaled]
        return total
