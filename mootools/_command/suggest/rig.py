"""The flags of `mootools suggest` that describe a rig, read as a `Campaign`."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import must_name
from ..._core.choices import OneOf
from ..._core.problem import Problem
from ..._core.result import Result
from ..._methods.control import control_function
from ..._methods.nsga2 import nsga2
from ..._methods.wsfm import wsfm
from ..._tables.columns import as_numbers, column_named, folded, matching, places
from ..._tables.designs import choices_in, columns_for
from ..._workbench.suggesting.campaign import Campaign
from .. import flags
from .expressions import Expression, calculated
from .variables import Variable


def campaign(
    options: argparse.Namespace,
    variables: dict[str, Variable],
    runs: pd.DataFrame,
    candidates: pd.DataFrame | None,
) -> Campaign:
    numeric = [name for name, one in variables.items() if _is_numeric(one)]
    expressions = _formulas(options.formula, numeric, list(variables))
    limits, held = _limits(options.limit, variables, runs)
    for name in limits:
        if name not in variables and name not in expressions:
            expressions |= _formula_in_limit(name, [*numeric, *expressions], runs)

    problem = _problem(options, variables, limits)
    method, settings = _aim(options, problem)
    _check_runs(runs, problem, _measured(options, problem, expressions))
    return Campaign(
        method,
        settings,
        problem,
        known=runs,
        formulas=partial(calculated, expressions) if expressions else None,
        candidates=candidates,
        resolution={name: one.step for name, one in variables.items() if one.step},
        held=held,
        known_as=str(options.file),
        candidates_as=str(options.candidates),
    )


def _measured(
    options: argparse.Namespace, problem: Problem, formulas: dict[str, Expression]
) -> list[str]:
    """The outputs that need a column."""
    control, _ = flags.control(options.control)
    used = [*problem.objectives, *problem.constraints, *filter(None, [control])]
    outputs = [n for n in used if n not in formulas and n not in problem.variables]
    if not outputs and formulas:
        raise ValueError("--formula gives every output, so nothing needs to be run.")
    return list(dict.fromkeys(outputs))


def _is_numeric(variable: Variable) -> bool:
    return not isinstance(variable.values, OneOf) or variable.values.ordered


def _problem(
    options: argparse.Namespace, variables: dict[str, Variable], limits: dict[str, Any]
) -> Problem:
    values = {name: one.values for name, one in variables.items()}
    ranges = {n: v for n, v in values.items() if not isinstance(v, OneOf)}
    must_name("--integer", options.integer, ranges, "the ranges in --vary are")
    must_name("--log", options.log, ranges, "the ranges in --vary are")
    for name in options.log:
        if ranges[name][0] <= 0:
            raise ValueError(f"--log names {name!r}, so its range must lie above 0.")
    whole = [n for n, one in variables.items() if one.is_whole and n not in options.log]
    smaller, larger = flags.objectives(options)
    return Problem(
        None,
        values,
        minimize=list(smaller),
        maximize=list(larger),
        constraints=limits,
        vectorized=True,
        integers=[*options.integer, *whole],
        log=options.log,
    )


def _formulas(
    items: list[str], numeric: list[str], variables: list[str]
) -> dict[str, Expression]:
    expressions: dict[str, Expression] = {}
    for item in items:
        name, _, text = (part.strip() for part in item.partition("="))
        if not name or not text:
            raise ValueError(f"--formula takes NAME=EXPRESSION, but got {item!r}.")
        if name in variables or name in expressions:
            raise ValueError(f"--formula names {name!r}, which is taken.")
        try:
            expressions[name] = Expression(text, [*numeric, *expressions])
        except ValueError as error:
            raise ValueError(f"--formula {item!r}: {error}") from None
    return expressions


def _formula_in_limit(
    text: str, names: list[str], runs: pd.DataFrame
) -> dict[str, Expression]:
    """The left side of a limit as a formula, or nothing if it is a column's name."""
    try:
        expression = Expression(text, names)
    except ValueError as error:
        has_variable = set(re.findall(r"\w+", text)) & set(names)
        if has_variable and re.search(r"[+*^]", text) and not matching(runs, text):
            raise ValueError(f"--limit on {text!r}: {error}") from None
        return {}
    return {text: expression} if expression.uses else {}


def _limits(
    items: list[str], variables: dict[str, Variable], runs: pd.DataFrame
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The constraints, and the name at which each of some choices is held."""
    constraints = {}
    held = {}
    for given, limit in flags.limits(items, runs).items():
        alike = [name for name in variables if folded(name) == folded(given)]
        name = alike[0] if len(alike) == 1 and len(given) > 1 else given
        choice = variables[name].values if name in variables else None
        is_one_value = isinstance(limit, str) or limit[0] == limit[1]
        if isinstance(choice, OneOf) and is_one_value:
            value = limit if isinstance(limit, str) else limit[0]
            [number] = choices_in([value], choice)
            if number not in choice.numbers:
                listed = ", ".join(map(str, choice.values))
                raise ValueError(f"--limit on {name!r} must name one of {listed}.")
            if not choice.ordered:
                held[name] = choice.values[int(number)]
                continue
            limit = (number, number)
        if isinstance(limit, str):
            raise ValueError(f"--limit on {name!r} needs a number, but got {limit!r}.")
        if limit[0] > limit[1]:
            raise ValueError(f"--limit on {name!r} allows no value.")
        constraints[name] = limit
    return constraints, held


def _aim(
    options: argparse.Namespace, problem: Problem
) -> tuple[Callable[..., Result], dict[str, Any]]:
    """The method that the flags ask for, and its options."""
    control, maximize = flags.control(options.control)
    has_weights = any("=" in item for item in options.minimize + options.maximize)
    if control and has_weights:
        raise ValueError("--control and weights each name one design. Give only one.")
    if control:
        return control_function, {"maximize" if maximize else "minimize": control}
    if has_weights and len(problem.objectives) > 1:
        smaller, larger = flags.objectives(options)
        return wsfm, {"weights": smaller | larger}
    return nsga2, {"form": "robust"}


def _check_runs(runs: pd.DataFrame, problem: Problem, outputs: list[str]) -> None:
    """Refuse a table that lacks a column, or a number for a variable."""
    if not len(runs.columns):
        return
    columns = columns_for(runs, [*problem.names, *outputs])
    for flag, names in (("--vary", problem.names), ("An objective or limit", outputs)):
        for name in names:
            if name not in columns:
                try:
                    column_named(runs, name)
                except ValueError as error:
                    raise ValueError(f"{flag} names {name!r}. {error}") from None
    for j, name in enumerate(problem.names):
        if name in columns and j not in problem.space.choices:
            bad = np.flatnonzero(np.isnan(as_numbers(runs[columns[name]])))
            if len(bad):
                raise ValueError(f"{name!r} is no number in {places(runs, bad)[0]}.")
