"""Choosing one design among conflicting objectives.

docs/api.md is the guide to these names, and docs/developing.md to the folders. To
read a paper's method, begin with its folder in `_papers/`.
"""

from . import problems
from ._calls.journal import read_journal
from ._core.choices import OneOf
from ._core.from_pymoo import from_pymoo
from ._core.problem import Problem
from ._core.result import Certificate, InfeasibleError, Result
from ._core.stress import stress
from ._core.version import __version__ as __version__
from ._methods.anchors import anchors
from ._methods.certify import certify
from ._methods.comparing.compare import compare
from ._methods.comparing.to_pymoo import to_pymoo
from ._methods.control import control_function
from ._methods.epsilon_moga import epsilon_moga
from ._methods.evaluate import evaluate
from ._methods.metaheuristics import metaheuristic
from ._methods.nnc import nnc
from ._methods.nsga2 import nsga2
from ._methods.rnsga2 import rnsga2
from ._methods.scalarization import (
    epsilon_constraint,
    goal_programming,
    min_max,
    weighted_metric,
    weighted_sum,
)
from ._methods.wsfm import wsfm
from ._old_paths import keep_old_paths as _keep_old_paths
from ._workbench.choosing.choose import choose, sweep_weights
from ._workbench.choosing.explore import explore
from ._workbench.choosing.pairwise import pairwise
from ._workbench.reading.read import read_table
from ._workbench.suggesting.suggest import suggest
from ._workbench.suggesting.with_surrogate import with_surrogate

_keep_old_paths()

__all__ = [
    "Certificate",
    "InfeasibleError",
    "OneOf",
    "Problem",
    "Result",
    "anchors",
    "certify",
    "choose",
    "compare",
    "control_function",
    "epsilon_constraint",
    "epsilon_moga",
    "evaluate",
    "explore",
    "from_pymoo",
    "goal_programming",
    "metaheuristic",
    "min_max",
    "nnc",
    "nsga2",
    "pairwise",
    "problems",
    "read_journal",
    "read_table",
    "rnsga2",
    "stress",
    "suggest",
    "sweep_weights",
    "to_pymoo",
    "weighted_metric",
    "weighted_sum",
    "with_surrogate",
    "wsfm",
]
