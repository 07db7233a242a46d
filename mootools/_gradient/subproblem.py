"""What a local search minimises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._core.checks import Array

ACCURACY = 1e-10  # In scaled objectives and constraints, for a model without noise.


@dataclass(frozen=True)
class Subproblem:
    """Minimise  weights·F + Σ max(A F - b) + smooth(F) + control·c,  subject to F <= limits.

    F is the scaled objectives and c the scaled control. Each (A, b) in `maxima` gets a variable of its
    own that bounds its rows from above, which keeps the problem smooth.
    """

    weights: Array
    maxima: Sequence[tuple[Array, Array]] = ()
    smooth: Callable[[Array], tuple[float, Array]] | None = None  # Its value and gradient.
    control: float = 0.0
    limits: Array | None = None
    accuracy: float = ACCURACY

    def value(self, scaled: Array) -> Array:
        total = scaled @ self.weights
        for rows, bounds in self.maxima:
            total = total + (scaled @ rows.T - bounds).max(axis=1)
        return total + [self.smooth(row)[0] for row in scaled] if self.smooth else total
