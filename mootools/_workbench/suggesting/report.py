"""The best designs so far as a `Result`, with its notices and its certificate."""

from dataclasses import replace
from typing import Any

import moocore
import numpy as np
import pandas as pd

from ..._calls.evaluator import Evaluator
from ..._core.checks import SIGN, Array, one_weight_row
from ..._core.designs import Designs
from ..._core.fronts import extent, hypervolume, ranges
from ..._core.result import Certificate, InfeasibleError, Result
from ..._core.stress import stresses
from .fit_summary import FitSummary
from .penalties import without_penalties
from .step import Planner, quietly
from .stopping import Verdict, fit_errors, verdict
from .surrogate import RISK
from .uses import Gives

CERTIFIED_WITHIN = 0.01  # Of the front's range, the fit's error in each objective.
# Of the hypervolume that shows the progress, a little beyond the nadir.
REFERENCE = 1.1

# After each round: the calls so far, and the designs that would have been returned.
History = list[tuple[int, Designs]]


def best_so_far(
    planner: Planner, summary: FitSummary, history: History, objection: str = ""
) -> Result:
    """The real designs that stand for the method's answer, and what backs them.

    An `objection` is a reason why it cannot have settled. It is an `InfeasibleError` if
    no run meets the constraints.
    """
    ev = planner.ev
    rows = summary.chosen()
    if len(summary.designs) and not len(summary.designs.feasible()):
        raise ev.infeasible(summary.designs)
    if not len(rows):
        raise InfeasibleError(
            "No design that was evaluated meets the limits. Relax them, or run more."
        )
    chosen = summary.designs[rows]
    if summary.setup.use.control:
        objection = objection or ev.confirm(chosen[0])
    state = Verdict(False, objection)
    if not objection:
        with quietly():
            state = verdict(summary, planner.domain, planner.seed)
    ev.notice("trust", _in_words(state))

    info: dict[str, Any] = {
        "trust": fit_errors(summary),
        "settled": state.settled,
        "evidence": state.evidence,
        "progress": _progress(summary, history or [(len(summary.designs), chosen)]),
        "evaluated": _evaluated(ev, summary.designs),
    }
    if summary.noise:
        info["noise"] = summary.noise
        fitted = ev.table(summary.denoised[rows])
        info["estimates"] = fitted[[fitted.attrs["outputs"][n] for n in summary.noise]]
        ev.notice("scatter", _tell_of_scatter(summary, rows[0]))
    certificate = None
    if summary.setup.use.control:
        certificate = _certificate(summary, state, info["trust"])
    return ev.result(chosen, certificate=certificate, info=info, complete=state.settled)


def best_of_few(planner: Planner, designs: Designs) -> Result:
    """The runs that no other dominates, best first, while there are too few to fit."""
    ev = planner.ev
    setup = planner.setup
    front = ev.pareto_front(without_penalties(ev, designs, setup.use.control))
    for name, argument in setup.use.control.items():
        control = SIGN[argument] * ev.named(front.outputs, [name])[:, 0]
        front = front[int(control.argmin())]
    if setup.use.gives is Gives.REGION:
        w = one_weight_row(setup.options.get("weights"), ev.problem.objectives)
        front = front[stresses(front.f, *extent(front.f), w).max(axis=0).argsort()]
    state = Verdict(False, "there are too few runs to fit")
    ev.notice("trust", _in_words(state))
    info = {"settled": False, "evidence": state.evidence}
    info |= {"trust": pd.DataFrame(), "evaluated": _evaluated(ev, designs)}
    return ev.result(front, info=info, complete=False)


def _in_words(state: Verdict) -> str:
    if state.is_exact:
        return (
            "Every design has been run, so the answer is exact if a repeat would give "
            "the same values."
        )
    if state.settled:
        return f"The answer rests on a surrogate. It has settled: {state.evidence}."
    return f"The answer has not settled: {state.evidence}. More runs may change it."


def _tell_of_scatter(summary: FitSummary, row: int) -> str:
    ev = summary.ev
    names = list(summary.noise)
    drawn = ev.named(summary.designs[row].outputs, names)[0]
    fitted = ev.named(summary.denoised[row].outputs, names)[0]
    sizes = [f"{name} ± {size:.2g}" for name, size in summary.noise.items()]
    values = [
        f"{name} = {estimate:.4g} (the run gave {value:.4g})"
        for name, estimate, value in zip(names, fitted, drawn)
    ]
    return (
        f"The outputs scatter from run to run: {', '.join(sizes)}. So designs were "
        "chosen by the fit, and not by their luckiest run. For the first, it estimates "
        f"{', '.join(values)}."
    )


def _evaluated(ev: Evaluator, designs: Designs) -> pd.DataFrame:
    return ev.table(designs).assign(feasible=designs.violation == 0)


def _progress(summary: FitSummary, history: History) -> pd.DataFrame:
    """A row for each round. Its second column is the one that `plot_progress` draws."""
    ev = summary.ev
    calls = [calls for calls, _ in history]
    if summary.setup.gives_set:
        sizes = _volumes([designs.f for _, designs in history], summary.scale())
        shares = sizes / sizes[-1]
        return pd.DataFrame(
            {"model calls": calls, "hypervolume, as a share of the last": shares}
        )
    tables = [ev.table(designs[0]) for _, designs in history]
    shown = next(iter(summary.setup.use.control), ev.problem.objectives[0])
    label = tables[0].attrs["outputs"][shown]
    progress = pd.concat(tables, ignore_index=True)
    progress.insert(0, label, progress.pop(label))
    progress.insert(0, "model calls", calls)
    return progress


def _volumes(fronts: list[Array], otherwise: Array) -> Array:
    """The hypervolume of each front, scaled by the last or, if flat, `otherwise`."""
    low, high = extent(moocore.filter_dominated(fronts[-1]))
    scale = ranges(low, high, otherwise)
    return np.array([hypervolume((f - low) / scale, REFERENCE) for f in fronts])


def _certificate(
    summary: FitSummary, state: Verdict, errors: pd.DataFrame
) -> Certificate:
    """The surrogate's own certificate, as far as it holds for the real design."""
    fitted = summary.answer.certificate if summary.answer is not None else None
    if fitted is None:
        fitted = Certificate(False, None, np.nan, {}, [], [], 0)
    obstacle = "" if state.is_exact else _obstacle(summary, errors, fitted)
    if state.is_exact:
        evidence = "No other design dominates it."
    elif not state.settled:
        evidence = _in_words(state)
    elif obstacle:
        evidence = f"The search around it rests on a surrogate, and {obstacle}."
    else:
        evidence = (
            f"None of the other {len(summary.designs) - 1} runs dominates it. The "
            "search around it and the multipliers rest on a surrogate."
        )
    return replace(
        fitted,
        pareto=state.settled and not obstacle,
        dominated_by=None,
        violated=[],
        calls=summary.ev.calls,
        evidence=evidence,
    )


def _obstacle(summary: FitSummary, errors: pd.DataFrame, fitted: Certificate) -> str:
    """Why even a settled answer cannot be certified, or ""."""
    objectives = summary.ev.problem.objectives
    in_objectives = errors["error"].reindex(objectives, fill_value=0).to_numpy()
    if summary.noise:
        return "the outputs scatter"
    if (in_objectives / summary.scale()).max() > CERTIFIED_WITHIN:
        return f"its errors are over {CERTIFIED_WITHIN:.0%} of the front's range"
    if not fitted.pareto or any(RISK in name for name in fitted.active):
        return "its own answer could not be certified"
    return ""
