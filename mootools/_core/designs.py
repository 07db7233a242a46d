"""Evaluated designs, as the methods pass them around."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array


@dataclass(slots=True, eq=False)
class Designs:
    """Rows of [n variables | m minimised objectives | violation | outputs].

    They share one array, so that a selection is one operation and the rows cannot
    fall out of step. Indexing gives `Designs` again, even for a single row, and `+`
    puts two sets together.
    """

    data: Array
    n: int
    m: int

    @property
    def x(self) -> Array:
        """The designs as points of the box."""
        return self.data[:, : self.n]

    @property
    def f(self) -> Array:
        """The objectives, signed so that less is better; infinite after a failure."""
        return self.data[:, self.n : self.n + self.m]

    @property
    def violation(self) -> Array:
        """By how much the constraints are broken; infinite after a failure."""
        return self.data[:, self.n + self.m]

    @property
    def outputs(self) -> Array:
        """All that the model returned, in the user's units and signs."""
        return self.data[:, self.n + self.m + 1 :]

    @property
    def failed(self) -> Array:
        """For each design, whether the model failed on it."""
        return np.isinf(self.violation)

    def fail(self, rows: Any) -> None:
        """Make failures of these rows, in place."""
        self.f[rows] = np.inf
        self.violation[rows] = np.inf

    def sound(self) -> "Designs":
        """The designs on which the model worked."""
        return self[~self.failed]

    def feasible(self) -> "Designs":
        """The designs that meet all constraints."""
        return self[self.violation == 0]

    def none(self) -> "Designs":
        """An empty set with the same columns, to add designs to."""
        return self[:0]

    def copy(self) -> "Designs":
        return Designs(self.data.copy(), self.n, self.m)

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: Any) -> "Designs":
        data = self.data[rows]
        if data.ndim == 1:
            data = data[None]
        return Designs(data, self.n, self.m)

    def __iter__(self) -> Iterator["Designs"]:
        return (self[i] for i in range(len(self)))

    def __add__(self, other: "Designs") -> "Designs":
        return join([self, other])


def join(parts: Sequence[Designs]) -> Designs:
    """All the designs of these sets, in order."""
    blocks = [part.data for part in parts]
    width = max(block.shape[1] for block in blocks)
    for i, block in enumerate(blocks):
        # Designs from before the model first worked have no columns for outputs.
        missing = width - block.shape[1]
        if missing:
            blocks[i] = np.pad(block, ((0, 0), (0, missing)), constant_values=np.nan)
    return Designs(np.concatenate(blocks), parts[0].n, parts[0].m)
