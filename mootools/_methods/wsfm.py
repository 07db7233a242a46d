"""WSFM as users call it, in its two forms.

The first phase is in `front_search.py`, and the decision generations as published are
in `_papers/ferreira2007/wsfm.py`.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, adopt
from .._calls.journal import JournalPath
from .._core.checks import PerObjective, between, count, one_of, one_weight_row
from .._core.declarations import Gives, Options, SurrogateUse, on_surrogate
from .._core.designs import Designs
from .._core.fronts import almost_dominated, extent, nondominated, ranges
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._papers.ferreira2007.wsfm import Decision
from .ends_monitor import MOVED, advice_on_ends
from .front_search import BREEDERS, FrontSearch
from .robust_wsfm import RobustDecision, with_first_polished

POP_SIZE_FOR_TWO = 100  # The paper's, for two objectives,
POP_SIZE_FOR_MORE = 200  # and for three.

FILLING = 0.2  # The share of a first phase that fills in what a given front lacks.
DECISION_SHARE = 0.25  # Of a max_calls that is too small, so much is kept for deciding.

# The user is warned if a design is worse by HARDLY of a range at most in any
# objective, and better by MUCH in their weighted sum.
HARDLY = 0.05
MUCH = 0.15
OTHER_FORM = (
    "The journal holds an earlier run, which wsfm's robust form cannot replay. "
    "If that was a run of wsfm, give form='published' to resume it."
)


def _surrogate_use(problem: Problem, options: Options) -> SurrogateUse:
    defaults = {"generations": 10}
    if options.get("form") == "published":
        return SurrogateUse(Gives.REGION, defaults)
    return SurrogateUse(
        Gives.REGION,
        defaults,
        # The surrogate's front has its ends by then, without those that only the fit's
        # errors make. The robust form would search for those again.
        warm=lambda front: {"form": "published", "front": front, "start": None},
        scales_by_ends=True,
    )


@on_surrogate(_surrogate_use)
def wsfm(
    problem: Problem,
    weights: PerObjective,
    *,
    form: str = "robust",
    dispersion: float = 0.1,
    pop_size: int | None = None,
    generations: int = 300,
    decision_generations: int = 30,
    front: Result | None = None,
    remember_front: bool = True,
    eta_crossover: float = 10,
    eta_mutation: float = 20,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the region of the front that the weights prefer.

    NSGA-II first finds the whole front. Then the search is steered to the design at
    which all objectives are under equal `stress`.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    weights : array_like or dict
        How much each objective matters.
    form : {"robust", "published"}, optional
        The stresses are scaled by the front's ends, which the paper's NSGA-II often
        misses where constraints are active. The robust form finds them, as in `nsga2`.
        It also fills in what a given `front` lacks, keeps part of a tight `max_calls`
        for the second phase, and with any calls that are left moves the preferred
        design onto the front by a local search.
    dispersion : float, optional
        The size of the region: one design at 0.005, and the whole front from 0.6.
    pop_size : int, optional
        By default 100 for two objectives, and 200 for more.
    generations, decision_generations : int, optional
        The lengths of the two phases, the paper's N1 and N2.
    front : Result, optional
        An earlier front, which takes the place of the first phase.
    remember_front : bool, optional
        Whether designs are ranked against the whole front of the first phase, which a
        front with gaps needs.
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
    if pop_size is None:
        pop_size = POP_SIZE_FOR_TWO if len(w) <= 2 else POP_SIZE_FOR_MORE
    size = count("pop_size", pop_size, least=2)
    n1 = count("generations", generations)
    n2 = count("decision_generations", decision_generations, least=0)
    total = size * (n1 + n2 if front is None else n2)

    with Evaluator(
        problem, seed, executor, journal, max_calls, total=total, kind=f"wsfm {form}"
    ) as ev:
        breeder = BREEDERS[form](ev, size, eta_crossover, eta_mutation)
        earlier = start if front is None else front
        search = FrontSearch(breeder, earlier, planned=size * (n1 + n2))
        if search.is_robust and ev.journal_is_of("wsfm published"):
            ev.notice("form", OTHER_FORM, now=True)
        kept = _calls_kept_for_decision(ev, size, n2)

        def is_time_to_decide(population: Designs) -> bool:
            return search.is_robust and ev.calls + size + kept > ev.cap

        # The search generations find the whole front.
        if front is None:
            population = search.run(breeder.first(start), n1, stop=is_time_to_decide)
        else:
            population = adopt(ev, "front", front)
            if search.is_robust:
                population = _completed(search, population, n1, is_time_to_decide)

        # The decision generations close in on the preferred region.
        whole = ev.pareto_front(population)
        if search.ends is None:
            decision = Decision(whole, *extent(whole.f), w, dispersion, remember_front)
        else:
            decision = RobustDecision(whole, search.ends, w, dispersion, remember_front)
        population = population[decision.order(population, size)]
        population = breeder.evolve(population, n2, decision.order)

        info: dict[str, Any] = {
            "ideal": decision.ideal * problem.signs,
            "nadir": decision.nadir * problem.signs,
        }
        seen = nondominated(whole + population.feasible())
        info |= search.monitor.tell(seen, advice_on_ends(search.is_robust))
        _tell_of_no_range(ev, decision)
        region = decision.region(population, size)
        scale = ranges(decision.ideal, decision.nadir)
        if search.is_robust:
            region = with_first_polished(ev, region, decision, total)
        if almost_dominated(region.f[:1] / scale, whole.f / scale, HARDLY, MUCH, w)[0]:
            ev.notice(
                "balance",
                "The preferred design is all but dominated: another is hardly worse "
                "in anything, and much better on the whole. WSFM seeks equal stresses, "
                "not small ones. Compare with choose.",
            )
        return ev.result(region, info=info)


def _calls_kept_for_decision(ev: Evaluator, size: int, n2: int) -> float:
    """The part of max_calls that the robust form's first phase must leave unspent."""
    # A generation less than they need, so that a short run ends exactly at the cap.
    return min(size * (n2 - 1), DECISION_SHARE * ev.cap)


def _completed(
    search: FrontSearch, front: Designs, n1: int, stop: Callable[[Designs], bool]
) -> Designs:
    """A given front with its anchors, and with what it lacks on the way to them."""
    anchors = search.find_anchors(front)
    reached = front.feasible().f.min(axis=0, initial=np.inf)
    whole = search.ev.pareto_front(anchors + front)
    best = whole.f.min(axis=0)
    if (reached - best <= MOVED * ranges(best, whole.f.max(axis=0))).all():
        return anchors + front
    population = search.breeder.joined(front, anchors)
    generations = 1 + int(FILLING * n1)
    return search.run(population, generations, stop=stop, settles_in=np.inf) + front


def _tell_of_no_range(ev: Evaluator, decision: Decision) -> None:
    names = np.array(ev.problem.objectives)[~decision.has_range]
    if len(names):
        ev.notice(
            "range",
            f"The front has no range in {' or in '.join(names)}, so there is nothing "
            "to trade there, and no stress to balance.",
        )
