"""The control function of Augusto, Bennis and Caro (2012), section 4."""

from concurrent.futures import Executor

from .._core.checks import count, one_of
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import nondominated
from .._core.given import Given, adopt, as_points
from .._core.journal import JournalPath
from .._core.problem import Problem
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import survey
from .._gradient.certificate import certificate
from .._gradient.dominance import examine
from .._gradient.kkt import minimize_over_kkt_points
from .._gradient.landscape import Landscape
from .._population.evolution import Breeder
from .control_robust import search

POP_SIZE, GENERATIONS = 60, 40  # Of the NSGA-II that finds a front over whole numbers and choices.


def control_function(
    problem: Problem,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    form: str = "robust",
    start: Given | None = None,
    probes: int | None = None,
    front: Result | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """The Pareto-optimal design with the best value of one more output, the control, and its certificate.

    The "robust" form moves over the Pareto front itself. It first tries about `probes` designs spread over
    the front; ask for more if the control has many local minima there. It starts from `front`, an earlier
    result, if that is given: a model with several local fronts needs one. With whole numbers or choices it
    finds one by NSGA-II. The "published" form is the paper's single NLP over the KKT conditions, from
    `start` or a random design. It can end on a dominated design, and then its certificate says so.

    ``info["noise"]`` is the standard deviation that was measured in each output.
    """
    one_of("form", form, ["robust", "published"])
    argument, name = ("minimize", minimize) if maximize is None else ("maximize", maximize)
    if not isinstance(name, str) or None not in (minimize, maximize):
        raise ValueError("Name one output as the control: either minimize='cost' or maximize='profit'.")
    probes, robust = None if probes is None else count("probes", probes), form == "robust"
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True, also={name: argument}) as ev:
        control = name, 1 if maximize is None else -1
        land = Landscape(ev, "control_function(form='published')", control, choices=robust)
        points = None if start is None else as_points(ev.space, start)[:1]
        known = None if front is None else adopt(ev, "front", front)
        if known is None and not land.smooth.all():
            known = Breeder(ev, POP_SIZE).evolve(GENERATIONS)
        given = known if points is None else ev(points) if known is None else ev(points) + known
        if known is not None:
            known = nondominated(known[known.violation == 0]) or None
        design = search(land, survey(land, given), known, probes) if robust else _published(land, given)
        design = design or _best_seen(land)
        proof = certificate(land, design, examine(land, design))
        return ev.result(design, certificate=proof, info={"noise": land.noise_by_name()})


def _published(land: Landscape, given: Designs | None) -> Designs | None:
    ev = land.ev
    sample = ev.sample(8, sobol=True)
    land.calibrate(ev.seen() if sample.failed.all() else sample)
    start = sample[sample.failed.argmin()] if given is None else given[0]
    if not start.failed[0]:
        land.listen(start)
        if (design := minimize_over_kkt_points(land, start)) is not None:
            return design
    if ev.spent or not land.feasible(ev.seen()).any():
        return None
    raise InfeasibleError(
        "From this start the published form reached no feasible design at which the KKT conditions hold. "
        "Try another start or seed, or form='robust'."
    )


def _best_seen(land: Landscape) -> Designs:
    seen = land.ev.seen()
    if not len(front := nondominated(seen[land.feasible(seen)])):
        raise land.ev.infeasible(seen)
    return front[land.control(front).argmin()]
