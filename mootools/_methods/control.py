"""The control function as users call it, in its two forms.

The published one is in `_papers/augusto2012/control_function.py`, and ours in
`robust_control/`.
"""

from concurrent.futures import Executor

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, adopt, as_points, records_of
from .._calls.journal import JournalPath
from .._core.checks import SIGN, Array, count, one_of
from .._core.designs import Designs
from .._core.fronts import nondominated, ranges
from .._core.problem import Problem
from .._core.result import InfeasibleError, Result
from .._gradient.box import Control
from .._gradient.certificate import certificate
from .._gradient.dominance import examine
from .._gradient.landscape import Landscape
from .._gradient.sampling import SAMPLE, first_look, require_gradients
from .._papers.augusto2012.control_function import minimize_over_kkt_points
from .plan import follow
from .robust_control.task import ControlTask, best_seen

QUARTILES = [0, 25, 50, 75, 100]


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
        An earlier front to begin from. The answer is no worse than any of its designs
        that is Pareto-optimal.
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
        control = (name, SIGN[argument])
        if form == "robust":
            given, known = _beginnings(ev, start, front)
            land = first_look(ev, control, given)
            task = ControlTask(land, known or land.sample.none(), probes)
            design = follow(land, task)
        else:
            require_gradients(ev, "control_function(form='published')")
            given, _ = _beginnings(ev, start, front)
            land, design = _published(ev, control, given)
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
    ev: Evaluator, start: Given | None, front: Result | None
) -> tuple[Designs | None, Designs | None]:
    """All designs to begin from, `start` first, and the front among the others.

    Either is None if it would be empty.
    """
    # A mistake in the start must cost no calls.
    point = None if start is None else as_points(ev.space, start)[:1]
    given = adopt(ev, front)
    known = given and nondominated(given.feasible())
    if start is not None and point is not None:
        ev.admit(records_of(ev, "start", start)[:1])
        given = ev(point) + given if given else ev(point)
    return given, known or None


def _published(
    ev: Evaluator, control: Control, given: Designs | None
) -> tuple[Landscape, Designs]:
    """The end of the paper's NLP, or the best design seen if the calls ran out."""
    sample = ev.sample(SAMPLE, sobol=True)  # To scale the problem.
    start = sample[sample.failed.argmin()] if given is None else given[0]
    land = Landscape(ev, start + sample, control)
    land.resize(_spreads(land, sample.sound() or start), land.sample)
    if not start.failed[0] and not ev.spent:
        land.estimate_noise(start)
        design = minimize_over_kkt_points(land, start)
        if design is not None:
            return land, design
    if ev.spent or not land.feasible(land.seen).any():
        return land, best_seen(land)
    raise InfeasibleError(
        "From this start the published form reached no feasible design at which the "
        "KKT conditions hold. Try another start or seed, or form='robust'."
    )


def _spreads(land: Landscape, sample: Designs) -> Array:
    """Each term's range over the whole box, but at most four interquartile ranges."""
    terms = land.terms(sample)
    low, lower, middle, upper, high = np.percentile(terms, QUARTILES, axis=0)
    widest = ranges(low, high, np.where(middle == 0, 1, np.abs(middle)))
    return np.minimum(widest, 4 * ranges(lower, upper, widest))
