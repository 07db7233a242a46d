"""Choosing one design among conflicting objectives. docs/api.md is the guide to these names."""

from . import problems
from ._core.from_pymoo import from_pymoo
from ._core.journal import read_journal
from ._core.problem import Problem
from ._core.result import Certificate, InfeasibleError, Result
from ._core.space import OneOf
from ._core.stress import stress
from ._methods.anchors import anchors
from ._methods.certify import certify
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
from ._methods.surrogate import with_surrogate
from ._methods.wsfm import wsfm
from ._tables.choose import choose, sweep_weights
from ._tables.explore import explore
from ._tables.read import read_table

__version__ = "0.2.0"

__all__ = [
    "Certificate",
    "InfeasibleError",
    "OneOf",
    "Problem",
    "Result",
    "anchors",
    "certify",
    "choose",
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
    "problems",
    "read_journal",
    "read_table",
    "rnsga2",
    "stress",
    "sweep_weights",
    "weighted_metric",
    "weighted_sum",
    "with_surrogate",
    "wsfm",
]
