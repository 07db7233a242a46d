"""The three papers' models. Each function returns a `Problem`.

There is a module for each paper. Read `_augusto.py` first: its cantilever is the
shortest example of a model with constraints.
"""

from ._augusto import bulk_carrier, cantilever, quadratics
from ._ferreira import dtlz2, exact_front, zdt1, zdt2, zdt3
from ._martinez import gearbox, i_beam, quartic

__all__ = [
    "bulk_carrier",
    "cantilever",
    "dtlz2",
    "exact_front",
    "gearbox",
    "i_beam",
    "quadratics",
    "quartic",
    "zdt1",
    "zdt2",
    "zdt3",
]
