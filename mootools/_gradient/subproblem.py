"""What a local search minimises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._core.checks import Array

# How finely a search settles scaled objectives and constraints, without noise. It is
# about the best that forward differences allow.
ACCURACY = 1e-10


@dataclass(frozen=True)
class Subproblem:
    """Minimise  weights·F + Σ max(A F - b) + smooth(F) + control·c  for F <= ceilings.

    F is the scaled objectives and c the scaled control. Each (A, b) in `maxima` gets a
    variable of its own that bounds its rows from above: the smooth epigraph form.
    `smooth` returns a value and its gradient.
    """

    weights: Array
    maxima: Sequence[tuple[Array, Array]] = ()
    smooth: Callable[[Array], tuple[float, Array]] | None = None
    control: float = 0.0
    ceilings: Array | None = None
    accuracy: float = ACCURACY

    def value(self, scaled: Array) -> Array:
        """What is minimised at these rows of F, without the control's part."""
        total = scaled @ self.weights
        for rows, bounds in self.maxima:
            total = total + (scaled @ rows.T - bounds).max(axis=1)
        if self.smooth:
            total = total + [self.smooth(row)[0] for row in scaled]
        return total
