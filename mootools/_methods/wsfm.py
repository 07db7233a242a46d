"""The weighted stress function method (Ferreira, Fonseca and Gaspar-Cunha 2007)."""

import secrets
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, adopt
from .._calls.identity import MARK_BYTES, OLD
from .._calls.journal import JournalPath
from .._core.checks import Array, PerObjective, between, count, one_of, one_weight_row
from .._core.designs import Designs
from .._core.fronts import extent, nondominated, ranges, spread_evenly
from .._core.problem import Problem, require_problem
from .._core.ranking import by_crowding, ranks
from .._core.result import Result
from .._core.stress import stress_imbalance
from .._gradient.ends import allowance, find_ends, is_time_for_ends
from .._population.evolution import Breeder
from .._population.watch import MOVED, Watch, advice_on_ends
from .._surrogate.needs import Gives, Needs, Options, on_stand_in

POP_SIZE_FOR_TWO = 100  # The paper's, for two objectives,
POP_SIZE_FOR_MORE = 200  # and for three.

ONE_POINT = 0.005  # The least dispersion in section 3.2, where the region is smallest.
WHOLE_FRONT = 0.6  # The dispersion at which it sees the whole front.
GROWTH = 1.5  # The power that keeps the region small at 0.2, as the paper describes.

FILLING = 0.2  # The share of a first phase that fills in what a given front lacks.
DECISION_SHARE = 0.25  # Of a max_calls that is too small, so much is kept for deciding.

# A design is poor if another is worse by HARDLY of a range at most, in any objective,
# and better by MUCH in their weighted sum.
HARDLY = 0.05
MUCH = 0.15


def _needs(problem: Problem, options: Options) -> Needs:
    defaults = {"generations": 10}
    if options.get("form") == "published":
        return Needs(Gives.REGION, defaults)
    return Needs(
        Gives.REGION,
        defaults,
        # The stand-in's front has its ends by then, without those that only the fit's
        # errors make. The robust form would search for those again.
        warm=lambda front: {"form": "published", "front": front, "start": None},
        scales_by_ends=True,
    )


@on_stand_in(_needs)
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
        The model, with its variables, objectives and limits.
    weights : array_like or dict
        How much each objective matters.
    form : {"robust", "published"}, optional
        The stresses are scaled by the front's ends, which the paper's NSGA-II often
        misses where limits bind. The robust form finds them, as that of `nsga2` does.
        It also fills in what a given `front` lacks, and keeps part of a tight
        `max_calls` for the second phase.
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

    run = f"wsfm {form} {secrets.token_hex(MARK_BYTES)}"
    with Evaluator(
        problem, seed, executor, journal, max_calls, total=total, run=run
    ) as ev:
        breeder = Breeder(ev, size, eta_crossover, eta_mutation, form == "robust")
        if breeder.robust:
            _tell_of_published_runs(ev)
        search = _FirstPhase(
            breeder, start if front is None else front, size * (n1 + n2)
        )
        if front is None:
            population = search.evolve(n1, start, reserve=size * n2)
        else:
            population = search.complete(
                adopt(ev, "front", front), n1, reserve=size * n2
            )

        whole = ev.pareto_front(population)
        decision = _Decision(whole, search.anchors, w, dispersion, remember_front)
        population = population[decision.order(population, size)]
        for _ in range(n2):
            population = breeder.next(population, decision.order)

        info: dict[str, Any] = {
            "ideal": decision.ideal * problem.signs,
            "nadir": decision.nadir * problem.signs,
        }
        seen = nondominated(whole + population.feasible())
        info |= search.watch.tell(seen, advice_on_ends(breeder.robust))
        region = decision.region(population, size)
        if decision.is_poor(region[0]):
            ev.notice(
                "balance",
                "The preferred design is all but dominated: another is hardly worse "
                "in anything, and much better on the whole. WSFM seeks equal stresses, "
                "not small ones. Compare with choose.",
            )
        return ev.result(region, info=info)


def _tell_of_published_runs(ev: Evaluator) -> None:
    """Say so if the journal has calls that only the published form may replay."""
    records = ev.dispatcher.journalled()
    if any(record.run.startswith("wsfm robust") for record in records):
        return
    if any(
        r.run.startswith("wsfm published") or r.model.startswith(OLD) for r in records
    ):
        ev.notice(
            "form",
            "The journal holds an earlier run, which wsfm's robust form cannot replay. "
            "If that was a run of wsfm, give form='published' to resume it.",
            now=True,
        )


class _FirstPhase:
    """Finds the whole front, and in the robust form its `anchors`.

    `planned` is the calls of a whole run, of which the anchors may cost a share. The
    robust form stops short of max_calls, by up to the `reserve` for the second phase.
    """

    def __init__(self, breeder: Breeder, earlier: object, planned: int) -> None:
        self.breeder = breeder
        self.ev = breeder.ev
        self.planned = planned
        self.watch = Watch(self.ev, earlier)
        self.anchors: Designs

    def evolve(self, generations: int, start: Given | None, reserve: int) -> Designs:
        """The last population of NSGA-II."""
        population = self.breeder.first(start)
        self.anchors = population.none()
        lacks_ends = self.breeder.robust
        for generation in range(1, generations):
            if lacks_ends and is_time_for_ends(self.ev, generation, generations):
                population = self.breeder.joined(population, self._ends(population))
                lacks_ends = False
            if self._must_stop(reserve):
                break
            self.watch.follow(population, generation / generations)
            population = self.breeder.next(population, by_crowding)
        return population

    def complete(self, front: Designs, generations: int, reserve: int) -> Designs:
        """A given front, and in the robust form what it lacks towards its ends."""
        self.anchors = front.none()
        if not self.breeder.robust:
            return front
        anchors = self._ends(front)
        reached = front.feasible().f.min(axis=0, initial=np.inf)
        whole = self.ev.pareto_front(anchors + front)
        best = whole.f.min(axis=0)
        if (reached - best <= MOVED * ranges(best, whole.f.max(axis=0))).all():
            return anchors + front
        population = self.breeder.joined(front, anchors)
        for _ in range(int(FILLING * generations)):
            if self._must_stop(reserve):
                break
            population = self.breeder.next(population, by_crowding)
        return population + front

    def _ends(self, population: Designs) -> Designs:
        ends = find_ends(self.ev, population, allowance(self.ev, self.planned))
        self.watch.know(ends.designs, ends.doubt)
        self.anchors = ends.designs
        return ends.designs

    def _must_stop(self, reserve: int) -> bool:
        """Whether one more generation would leave too little for the second phase."""
        cap = self.ev.dispatcher.cap
        # A generation less than it needs, so that a short run ends at the cap.
        kept = min(reserve - self.breeder.size, DECISION_SHARE * cap)
        too_late = self.ev.calls + self.breeder.size + kept > cap
        return self.ev.spent or (self.breeder.robust and too_late)


def radius_share(dispersion: float) -> float:
    """The region's radius, as a share of the way to the front's farthest design.

    This is a reconstruction: the paper gives only the behaviour.
    """
    share = (dispersion - ONE_POINT) / (WHOLE_FRONT - ONE_POINT)
    return float(np.clip(share, 0, 1) ** GROWTH)


class _Standing(NamedTuple):
    """What decides the survival of each design."""

    rank: Array
    imbalance: Array  # T of equation 9.
    offset: Array  # From the preferred design, in scaled objectives.
    inside: Array  # Whether it is in the preferred region.


class _Decision:
    """The order of survival in the decision generations, given the first front."""

    def __init__(
        self,
        front: Designs,
        anchors: Designs,
        weights: Array,
        dispersion: float,
        remember: bool,
    ) -> None:
        self.front = front
        self.weights = weights
        self.remember = remember
        self.share = radius_share(dispersion)
        self.ideal, self.nadir = extent(front.f)
        # An anchor is no straggler, however steeply the front falls away from it.
        standing = anchors[ranks(anchors + front)[: len(anchors)] == 0]
        self.nadir = np.vstack([self.nadir, standing.f]).max(axis=0)

    def _standing(self, designs: Designs) -> _Standing:
        rivals = designs + self.front if self.remember else designs
        rank = ranks(rivals)[: len(designs)]
        f = np.where(designs.failed[:, None], self.nadir, designs.f)
        self.ideal = np.minimum(self.ideal, designs.feasible().f.min(axis=0))
        imbalance = stress_imbalance(f, self.ideal, self.nadir, self.weights)
        preferred = f[np.lexsort((imbalance, rank))[0]]  # (10): least rank + T/(T+1)

        scale = ranges(self.ideal, self.nadir)
        offset = (f - preferred) / scale
        inside = rank == rank.min()
        if self.share < 1:
            farthest = np.linalg.norm((self.front.f - preferred) / scale, axis=1).max()
            inside &= np.linalg.norm(offset, axis=1) <= self.share * farthest
        return _Standing(rank, imbalance, offset, inside)

    def order(self, designs: Designs, size: int) -> Array:
        """The survivors: the region, evenly spread, and then the designs nearest it."""
        rank, imbalance, offset, inside = self._standing(designs)
        by_fitness = np.lexsort((imbalance, rank))
        if self.share == 0:
            return by_fitness[:size]
        region = by_fitness[inside[by_fitness]]
        region = region[spread_evenly(offset[region], size)]
        by_distance = np.lexsort((np.linalg.norm(offset, axis=1), rank))
        others = by_distance[~np.isin(by_distance, region)]
        return np.concatenate([region, others])[:size]

    def region(self, population: Designs, size: int) -> Designs:
        """Up to `size` designs of the preferred region, the least imbalance first."""
        designs = population + self.front if self.remember else population
        designs = nondominated(designs.feasible())
        designs = designs[self.order(designs, size)]
        standing = self._standing(designs)
        imbalance = standing.imbalance[standing.inside]
        return designs[standing.inside][imbalance.argsort(kind="stable")]

    def is_poor(self, design: Designs) -> bool:
        """Whether some design of the front is hardly worse, yet much better."""
        change = (self.front.f - design.f) / ranges(self.ideal, self.nadir)
        hardly_worse = change.max(axis=1) <= HARDLY
        much_better = change @ self.weights < -MUCH
        return bool((hardly_worse & much_better).any())
