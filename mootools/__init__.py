"""Choosing one design among conflicting objectives. docs/api.md is the guide to these names."""

from . import problems
from ._core.from_pymoo import from_pymoo
from ._core.journal import read_journal
from ._core.problem import Problem
from ._core.result import Certificate, InfeasibleError, Result
from ._methods.anchors import anchors
from ._methods.certify import certify
from ._methods.choose import choose, sweep_weights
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
from ._parts.stress import stress
from ._tables.read import read_table

__all__ = [
    "Certificate",
    "InfeasibleError",
    "Problem",
    "Result",
    "anchors",
    "certify",
    "choose",
    "control_function",
    "epsilon_constraint",
    "epsilon_moga",
    "evaluate",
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
    "wsfm",
]
