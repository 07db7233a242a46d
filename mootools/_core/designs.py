"""Evaluated designs, as the methods pass them around."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array


@dataclass(slots=True, eq=False)
class Designs:
    """Rows of [variables | minimised objectives | violation | outputs].

    They share one array, so that a selection is one operation and the rows cannot fall out of step.
    A design on which the model failed has an infinite violation and infinite objectives.
    """

    data: Array
    n: int
    m: int

    @property
    def x(self) -> Array:
        return self.data[:, : self.n]

    @property
    def f(self) -> Array:
        return self.data[:, self.n : self.n + self.m]

    @property
    def violation(self) -> Array:
        return self.data[:, self.n + self.m]

    @property
    def outputs(self) -> Array:
        return self.data[:, self.n + self.m + 1 :]

    @property
    def failed(self) -> Array:
        return np.isinf(self.violation)

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: Any) -> "Designs":
        data = self.data[rows]
        return Designs(data if data.ndim == 2 else data[None], self.n, self.m)

    def __iter__(self) -> Iterator["Designs"]:
        return (self[i] for i in range(len(self)))

    def __add__(self, other: "Designs") -> "Designs":
        return join([self, other])


def join(parts: Sequence[Designs]) -> Designs:
    blocks, width = [part.data for part in parts], max(part.data.shape[1] for part in parts)
    if any(b.shape[1] < width for b in blocks):  # Until the model first works, its outputs are unknown.
        blocks = [np.pad(b, ((0, 0), (0, width - b.shape[1])), constant_values=np.nan) for b in blocks]
    return Designs(np.concatenate(blocks), parts[0].n, parts[0].m)
