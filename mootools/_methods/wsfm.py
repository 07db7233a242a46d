"""WSFM as users call it, in its two forms.

The first phase is in `front_search.py`, and the decision generations as published are
in `_papers/ferreira2007/wsfm.py`.
"""

from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, adopt, starting_designs
from .._calls.journal import JournalPath
from .._core.checks import Array, PerObjective, between, count, one_of, one_weight_row
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._papers.ferreira2007.wsfm import Decision
from .._population.nsga2 import Breeder
from .equal_stress import ENOUGH, EqualStress, with_first_polished
from .front_search import RobustBreeder, begin, extent_of, search_front
from .plan import follow

POP_SIZE_FOR_TWO = 100  # The paper's, for two objectives,
POP_SIZE_FOR_MORE = 200  # and for three.

LEAST = {"pop_size": 2, "generations": 1, "decision_generations": 0}
FILLING = 0.2  # The share of a first phase that fills in what a given front lacks.
LACKS = 0.02  # It lacks something if it stops this far short of an end.
DECISION_SHARE = 0.25  # Of a max_calls that is too small, so much is kept for deciding.

# The user is warned if a design is worse by HARDLY of a range at most in any
# objective, and better by MUCH in their weighted sum.
HARDLY = 0.05
MUCH = 0.15


class Effort(NamedTuple):
    """The settings of the population, with their defaults."""

    pop_size: int
    generations: int = 300
    decision_generations: int = 30
    remember_front: bool = True
    eta_crossover: float = 10
    eta_mutation: float = 20


def wsfm(
    problem: Problem,
    weights: PerObjective,
    *,
    form: str = "robust",
    solver: str | None = None,
    dispersion: float = 0.1,
    pop_size: int | None = None,
    generations: int | None = None,
    decision_generations: int | None = None,
    front: Result | None = None,
    remember_front: bool | None = None,
    eta_crossover: float | None = None,
    eta_mutation: float | None = None,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the region of the front that the weights prefer.

    The preferred design is the Pareto design at which all objectives are under equal
    `stress`. The paper finds the whole front by NSGA-II, and then steers the search
    there. By default we go straight to it, by local searches.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    weights : array_like or dict
        How much each objective matters.
    form : {"robust", "published"}, optional
        The stresses are scaled by the front's ends, which the paper's NSGA-II often
        misses where constraints are active. The robust form is ours, and finds them.
    solver : {"sqp", "ga"}, optional
        "sqp" solves for the preferred design, and traces a short list around it. "ga"
        is the paper's search; in the robust form it begins as `nsga2` does, fills in
        what a given `front` lacks, and ends with a local search. The default is "sqp"
        in the robust form, unless `front` or a setting of the population is given.
    dispersion : float, optional
        The size of the region: one design at 0.005, and the whole front from 0.6.
    pop_size : int, optional
        By default 100 for two objectives, and 200 for more.
    generations, decision_generations : int, optional
        The lengths of the two phases, the paper's N1 and N2: 300 and 30 by default.
    front : Result, optional
        An earlier front, which takes the place of the first phase.
    remember_front : bool, optional
        Whether designs are ranked against the whole front of the first phase, which a
        front with gaps needs. By default they are.
    eta_crossover, eta_mutation, start : optional
        As for `nsga2`.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        The region, with the preferred design first. ``info`` holds the "ideal" and
        "nadir" points that scaled the objectives.

    References
    ----------
    Ferreira, Fonseca and Gaspar-Cunha (2007), Proceedings of GECCO 2007, section 2.4.

    Examples
    --------
    >>> region = mt.wsfm(mt.problems.zdt1(), [0.8, 0.2])
    >>> region.f[0].round(1).tolist()
    [0.1, 0.7]
    """
    w = one_weight_row(weights, require_problem(problem).objectives)
    one_of("form", form, ["robust", "published"])
    between("dispersion", dispersion, 0, 1)
    if front is not None and start is not None:
        raise ValueError(
            "Give front, to skip the first phase, or start, to begin it there, "
            "but not both."
        )
    settings: dict[str, Any] = {
        "pop_size": pop_size,
        "generations": generations,
        "decision_generations": decision_generations,
        "remember_front": remember_front,
        "eta_crossover": eta_crossover,
        "eta_mutation": eta_mutation,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    by_sqp = _solver(solver, form, front, list(settings)) == "sqp"
    for name, least in LEAST.items():
        if name in settings:
            settings[name] = count(name, settings[name], least)
    size = POP_SIZE_FOR_TWO if len(w) <= 2 else POP_SIZE_FOR_MORE
    effort = Effort(size)._replace(**settings)
    total = None
    if not by_sqp:
        searching = effort.generations if front is None else 0
        total = effort.pop_size * (searching + effort.decision_generations)

    with Evaluator(
        problem, seed, executor, journal, max_calls, cache=by_sqp, total=total
    ) as ev:
        given = adopt(ev, front)
        if by_sqp and ev.space.free.any():
            task = EqualStress(ev, w, given or starting_designs(ev, "start", start))
            land = task.land
            region = task.region(follow(land, task), dispersion)
            decision = Decision(
                land.front(), *land.extent, w, dispersion, remember=True
            )
        else:
            region, decision = _by_ga(ev, form, w, dispersion, effort, start, given)
        _tell_of_oddities(ev, region[0], decision)
        info = {"ideal": decision.ideal, "nadir": decision.nadir}
        return ev.result(region, info={k: f * problem.signs for k, f in info.items()})


def _solver(
    solver: str | None, form: str, front: Result | None, settings: list[str]
) -> str:
    """The solver that was asked for, or else the one that the other arguments imply."""
    if solver is None:
        return "ga" if form == "published" or front is not None or settings else "sqp"
    one_of("solver", solver, ["sqp", "ga"])
    if solver == "sqp" and form == "published":
        raise ValueError("The published form is a genetic search: use solver='ga'.")
    if solver == "sqp" and settings:
        raise ValueError(
            f"solver='sqp' has no population, so it takes no {' or '.join(settings)}."
        )
    return solver


def _by_ga(
    ev: Evaluator,
    form: str,
    weights: Array,
    dispersion: float,
    effort: Effort,
    start: Given | None,
    front: Designs | None,
) -> tuple[Designs, Decision]:
    """The region by the paper's two phases, and the decision that led there."""
    size, n1, n2, remember, *_ = effort
    etas = effort.eta_crossover, effort.eta_mutation

    # The search generations find the whole front.
    if front is None:
        calls = _first_phase(ev, size * n1, size * n2)
        breeder, population = begin(ev, form, size, etas, start, calls)
        population, _ = search_front(breeder, population, n1)
    else:
        calls = _first_phase(ev, max(int(FILLING * size * n1), ENOUGH), size * n2)
        breeder, population = begin(ev, form, size, etas, front, calls)
        population = _completed(breeder, population, front, n1)

    # The decision generations close in on the preferred region.
    whole = ev.pareto_front(population)
    ideal, nadir = extent_of(breeder, whole)
    decision = Decision(whole, ideal, nadir, weights, dispersion, remember)
    if isinstance(breeder, RobustBreeder):
        breeder.memetic.go_on(size * n2)
    population = population[decision.order(population, size)]
    population = breeder.evolve(population, n2, decision.order)
    region = decision.region(population, size)
    if isinstance(breeder, RobustBreeder) and breeder.memetic.ends is not None:
        planned = size * (n2 + (n1 if front is None else 0))
        region = with_first_polished(breeder.memetic.land, region, decision, planned)
    return region, decision


def _first_phase(ev: Evaluator, planned: int, deciding: int) -> int:
    """The calls of the robust form's first phase, which leaves some for the second."""
    return int(min(planned, ev.cap - ev.calls - min(deciding, DECISION_SHARE * ev.cap)))


def _completed(
    breeder: Breeder, population: Designs, given: Designs, n1: int
) -> Designs:
    """A given front; in the robust form with its ends, and what it lacks on the way."""
    if not isinstance(breeder, RobustBreeder):
        return given
    reached = given.feasible().f.min(axis=0, initial=np.inf)
    ideal, nadir = extent_of(breeder, breeder.ev.pareto_front(population))
    if (reached - ideal > LACKS * ranges(ideal, nadir)).any():
        population, _ = search_front(breeder, population, n1)
    return population + given


def _tell_of_oddities(ev: Evaluator, pick: Designs, decision: Decision) -> None:
    names = np.array(ev.problem.objectives)[~decision.has_range]
    if len(names):
        ev.notice(
            "range",
            f"The front has no range in {' or in '.join(names)}, so there is nothing "
            "to trade there, and no stress to balance.",
        )
    change = (decision.front.f - pick.f) / ranges(decision.ideal, decision.nadir)
    if ((change.max(axis=1) <= HARDLY) & (-change @ decision.weights > MUCH)).any():
        ev.notice(
            "balance",
            "The preferred design is all but dominated: another is hardly worse in "
            "anything, and much better on the whole. WSFM seeks equal stresses, not "
            "small ones.",
        )
