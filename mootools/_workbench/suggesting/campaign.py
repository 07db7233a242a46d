"""One round of a campaign that is run by hand: from a table of runs to the next ones.

`suggest` and its command both come here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._calls.calling import Outcome
from ..._calls.evaluator import Evaluator
from ..._calls.formulas import Formulas
from ..._calls.records import Record
from ..._core.checks import Array
from ..._core.problem import Problem
from ..._core.result import InfeasibleError, Result
from ..._core.space import Space
from ..._tables.columns import labels, title
from ..._tables.designs import columns_for
from .domain import Domain
from .fit_summary import FitSummary
from .known import known_runs, observations, tell_of_repeats
from .laboratory import notices
from .laboratory.candidates import candidate_points
from .laboratory.narrowing import holding, narrowed
from .laboratory.suspects import (
    FEWEST_DESIGNS,
    FEWEST_OF_ALL,
    Suspect,
    Suspects,
    find_suspects,
)
from .method_setup import MethodSetup, as_catalogue
from .report import best_of_few, best_so_far
from .rounding import Rounding, grid_steps
from .step import Planner, check_size, quietly
from .surrogate import Surrogate
from .uses import Gives


@dataclass(frozen=True)
class Campaign:
    """What `suggest` was given, and what only its command can give."""

    method: Callable[..., Result]
    options: dict[str, Any]
    problem: Problem
    known: pd.DataFrame
    formulas: Callable[..., Any] | None
    candidates: pd.DataFrame | None
    resolution: Mapping[str, float] | None
    # Maps a variable that is a list of names to the one that all suggestions have.
    held: Mapping[str, Any] = field(default_factory=dict)
    # What messages call the two tables.
    known_as: str = "known"
    candidates_as: str = "candidates"


class Round(NamedTuple):
    """The next designs as rows of `x`, and what the runs so far have shown.

    `space` has all the choices, held or not, and `titles` what the table of runs calls
    each variable and output.
    """

    x: Array
    best: Result | None
    suspects: Suspects
    surrogate: Surrogate | None
    ev: Evaluator
    space: Space
    titles: dict[str, str]
    is_one_pick: bool


def next_round(campaign: Campaign, count: int, seed: int) -> Round:
    whole, problem = holding(campaign.problem, campaign.held)
    problem = narrowed(problem).replace(model=None, timeout=None)
    check_size(problem.space)
    tried = problem if campaign.candidates is None else as_catalogue(problem, 2)
    setup = MethodSetup.checked(campaign.method, tried, campaign.options)
    formulas = None
    if campaign.formulas is not None:
        formulas = Formulas(campaign.formulas, problem)
    control = dict(setup.use.control)
    with Evaluator(
        problem, seed, also=control, formulas=formulas, elsewhere=True
    ) as ev:
        domain = _domain(ev, campaign, whole.space)
        runs = known_runs(ev, campaign.known, whole.space, campaign.known_as)
        _add_labels(ev, campaign.known, runs.passed + runs.beyond + runs.astray)
        done = [record for record in runs.passed if not record.is_pending()]
        pending = [record for record in runs.passed if record.is_pending()]
        faults = notices.tell_of_rows(ev, done, pending)

        # Only a fit to all runs can find the suspects. The step then needs a new fit,
        # which has their other outputs alone, and they are run again.
        only_fitted = runs.beyond + pending
        planner = Planner(ev, setup, domain, seed, observations(ev, only_fitted))
        suspects = _suspects(planner, done, runs.beyond)
        if suspects:
            only_fitted = [record for record in only_fitted if record not in suspects]
            only_fitted += [_without(record, own) for record, own in suspects.items()]
            planner.only_fitted = observations(ev, only_fitted)

        unchecked = [r for r in done if r in suspects and _is_alone(r, done)]
        barred = [r for r in unchecked if not domain.holds(_points(ev, [r]))]
        to_repeat = [r for r in unchecked if r not in barred and _is_alone(r, pending)]
        repeats = _points(ev, to_repeat[:count])
        notices.tell_of_suspects(ev, suspects, barred)

        trusted = [record for record in done if record not in suspects]
        tell_of_repeats(ev, trusted)
        notices.tell_of_limits(ev, trusted)
        designs = ev.accept(trusted)
        under_way = np.vstack([_points(ev, pending), repeats])
        points, summary = planner.step(designs, under_way, count - len(repeats))
        x = ev.space.to_x(np.vstack([repeats, points]))
        if not len(x) and not domain.allows(domain.taken).any():
            raise domain.unmet()
        if len(x) < count:
            ev.notice("none left", "There are no more designs to run.")

        best = surrogate = None
        if summary is not None:
            surrogate = planner.surrogate
            notices.tell_of_replicates(ev, surrogate, x, done)
            best = _best(planner, summary, unchecked)
        elif len(designs.feasible()):
            best = best_of_few(planner, designs)
        if best is not None:
            calls = len(done) + len(runs.beyond)
            best = replace(best, problem=campaign.problem, calls=calls)
            if faults:
                best = replace(best, failures=len(faults), first_error=faults[0])
        elif done or runs.beyond:
            ev.notice("no best", "There is no best design yet.")
        suspects |= {record: [] for record in runs.astray}
        titles = _titles(campaign.known, [*problem.names, *ev.used])
        is_one_pick = setup.use.gives is Gives.REGION
        return Round(x, best, suspects, surrogate, ev, whole.space, titles, is_one_pick)


def _best(
    planner: Planner, summary: FitSummary, unchecked: list[Record]
) -> Result | None:
    """The best so far, which has not settled while some suspects are `unchecked`."""
    objection = f"{notices.lines_of(unchecked)} should be checked" if unchecked else ""
    try:
        best = best_so_far(planner, summary, [], objection)
    except InfeasibleError:
        return None
    if planner.setup.use.gives is Gives.REGION:
        planner.ev.notice("rule", notices.RULE)
    return best


def _add_labels(ev: Evaluator, known: pd.DataFrame, records: list[Record]) -> None:
    """Let each record's place have the table's own name for it: "line 18 (run 17)"."""
    if not records:
        return
    used = columns_for(known, [*ev.space.names, *ev.used]).values()
    rows = np.array([record.row for record in records])
    for record, label in zip(records, labels(known, rows, used)):
        if label not in record.place:
            record.place += f" ({label})"


def _titles(known: pd.DataFrame, names: list[str]) -> dict[str, str]:
    columns = columns_for(known, names)
    return {name: title(known, columns.get(name, name)) for name in names}


def _domain(ev: Evaluator, campaign: Campaign, whole: Space) -> Domain:
    rounding = Rounding(ev.space, grid_steps(whole, campaign.resolution), whole.low)
    if campaign.candidates is None:
        return Domain(rounding, ev.formulas)
    source = campaign.candidates_as
    points = candidate_points(ev, campaign.candidates, whole, rounding, source)
    return Domain(rounding, ev.formulas, points)


def _points(ev: Evaluator, records: list[Record]) -> Array:
    x = np.array([record.x for record in records])
    return ev.space.to_box(x.reshape(-1, len(ev.space.names)))


# Suspects


def _suspects(planner: Planner, done: list[Record], beyond: list[Record]) -> Suspects:
    """The records that the others make very unlikely, each with its odd outputs."""
    surrogate = planner.fitted(planner.ev.accept(done))
    if surrogate is None:
        return {}
    found: Suspects = {}
    # With no design left to run, a doubt costs only a repeat.
    is_done = planner.domain.is_exhausted_by(_points(planner.ev, done))
    fewest = FEWEST_OF_ALL if is_done else FEWEST_DESIGNS
    with quietly():
        for suspect in find_suspects(surrogate, fewest, planner.seed):
            for record in done + beyond:
                value = record.outcome.by_name().get(suspect.output)
                if value == suspect.measured and (record.x == suspect.x).all():
                    found.setdefault(record, []).append(suspect)
    return found


def _without(record: Record, suspects: list[Suspect]) -> Record:
    """The record as one that still lacks its odd outputs."""
    odd = [suspect.output for suspect in suspects]
    outputs = {n: y for n, y in record.outcome.by_name().items() if n not in odd}
    return replace(record, outcome=Outcome(), so_far=outputs)


def _is_alone(record: Record, records: list[Record]) -> bool:
    return not any(r is not record and (r.x == record.x).all() for r in records)
