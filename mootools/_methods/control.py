"""The control function as users call it, in its two forms.

The published one is in `_papers/augusto2012/control_function.py`, and ours in
`robust_control/`.
"""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given, adopt, as_points, first_design
from .._calls.journal import JournalPath
from .._core.checks import SIGN, count, one_of
from .._core.declarations import Gives, Options, SurrogateUse, on_surrogate
from .._core.designs import Designs, join
from .._core.fronts import nondominated
from .._core.problem import Problem
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import SMALLEST_SAMPLE, initial_sample
from .._gradient.certificate import certificate
from .._gradient.dominance import examine
from .._gradient.landscape import Landscape
from .._papers.augusto2012.control_function import minimize_over_kkt_points
from .._population.nsga2 import Breeder
from .robust_control.search import search

# NSGA-II finds a first front over whole numbers and choices. It can be a short run,
# since local searches refine it.
POP_SIZE = 60
GENERATIONS = 40


def _surrogate_use(problem: Problem, options: Options) -> SurrogateUse:
    name, argument = control_named(options.get("minimize"), options.get("maximize"))
    control = {name: argument}
    if options.get("form") == "published":
        return SurrogateUse(Gives.DESIGNS, control=control)
    return SurrogateUse(
        Gives.DESIGNS,
        warm=lambda front: {"front": front},
        # Beyond this, a search mostly polishes the errors of an early, rough fit.
        hurried={"max_calls": 8000},
        control=control,
    )


@on_surrogate(_surrogate_use)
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
    """Find the Pareto-optimal design that is best in one more output, the control.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    minimize, maximize : str
        The control. Give one of the two.
    form : {"robust", "published"}, optional
        The robust form is ours, and moves over the Pareto front itself. The published
        form is the paper's single nonlinear program over the KKT conditions, solved
        by Scholtes's relaxation. It is a local search. It can end on a dominated
        design, and then its certificate says so.
    start : array_like, dict, DataFrame or Result, optional
        A design to begin from. The published form otherwise takes a random one.
    probes : int, optional
        About how many designs the robust form first tries, spread over the front. Ask
        for more if the control has many local minima there.
    front : Result, optional
        An earlier front to begin from, which a model with several local fronts needs.
        With whole numbers or choices, NSGA-II finds one if none is given.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        One design, with its `certificate`. ``info["noise"]`` has the standard
        deviation that was measured in each output.

    References
    ----------
    Augusto, Bennis and Caro (2012), Pesquisa Operacional 32(2), section 4.

    Examples
    --------
    >>> best = mt.control_function(mt.problems.cantilever(), minimize="cost")
    >>> best.x.round(1).tolist(), best.certificate.pareto
    ([[35.0, 200.0]], True)
    """
    one_of("form", form, ["robust", "published"])
    name, argument = control_named(minimize, maximize)
    if probes is not None:
        probes = count("probes", probes)
    with Evaluator(
        problem, seed, executor, journal, max_calls, cache=True, also={name: argument}
    ) as ev:
        land = Landscape(
            ev,
            "control_function(form='published')",
            control=(name, SIGN[argument]),
            choices=form == "robust",
        )
        given, known = _beginnings(land, start, front)
        if form == "robust":
            design = search(land, initial_sample(land, given), known, probes)
        else:
            design = _published(land, given)
        if design is None:
            design = _best_seen(land)
        proof = certificate(land, design, examine(land, design))
        info = {"noise": land.noise_by_name()}
        return ev.result(design, certificate=proof, info=info)


def control_named(minimize: str | None, maximize: str | None) -> tuple[str, str]:
    """The control's name, and which of the two arguments gave it."""
    if isinstance(minimize, str) and maximize is None:
        return minimize, "minimize"
    if isinstance(maximize, str) and minimize is None:
        return maximize, "maximize"
    raise ValueError(
        "Name one output as the control: either minimize='cost' or maximize='profit'."
    )


def _beginnings(
    land: Landscape, start: Given | None, front: Result | None
) -> tuple[Designs | None, Designs | None]:
    """All designs to begin from, `start` first, and the front among the others.

    Either is None if it would be empty.
    """
    ev = land.ev
    if start is not None:
        as_points(ev.space, start)  # A mistake in it must cost no calls.
    earlier = None
    if front is not None:
        earlier = adopt(ev, "front", front)
    elif not land.smooth.all():
        breeder = Breeder(ev, POP_SIZE)
        earlier = breeder.evolve(breeder.first(), GENERATIONS - 1)

    given = [] if start is None else [first_design(ev, "start", start)]
    known = None
    if earlier is not None:
        given.append(earlier)
        known = nondominated(earlier.feasible()) or None
    return (join(given) if given else None), known


def _published(land: Landscape, given: Designs | None) -> Designs | None:
    """The end of the paper's NLP; None if the calls ran out or nothing is feasible."""
    ev = land.ev
    sample = ev.sample(SMALLEST_SAMPLE, sobol=True)  # To scale the problem.
    land.calibrate(ev.seen() if sample.failed.all() else sample)
    start = sample[sample.failed.argmin()] if given is None else given[0]
    if not start.failed[0] and not ev.spent:
        land.estimate_noise(start)
        design = minimize_over_kkt_points(land, start)
        if design is not None:
            return design
    if ev.spent or not land.feasible(ev.seen()).any():
        return None
    raise InfeasibleError(
        "From this start the published form reached no feasible design at which the "
        "KKT conditions hold. Try another start or seed, or form='robust'."
    )


def _best_seen(land: Landscape) -> Designs:
    """Of the feasible designs seen that no other dominates, the best in the control."""
    seen = land.ev.seen()
    front = nondominated(seen[land.feasible(seen)])
    if not len(front):
        raise land.ev.infeasible(seen)
    return front[land.control(front).argmin()]
