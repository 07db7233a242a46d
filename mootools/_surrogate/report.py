"""The best designs so far as a `Result`, with its notices and its certificate."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._core.designs import Designs
from .._core.result import Certificate, InfeasibleError, Result
from .stand_in import RISK
from .step import Planner
from .trust import SETTLED, Forecasts, Trust, judge, volumes
from .view import View

# After each round: the calls so far, and the designs that would have been returned.
History = list[tuple[int, Designs]]


def best_so_far(
    planner: Planner,
    view: View,
    history: History,
    forecasts: Forecasts | None = None,
) -> Result:
    """The real designs that stand for the method's answer, and what backs them.

    It is an `InfeasibleError` if no run meets the limits.
    """
    ev = planner.ev
    rows = view.chosen()
    if not len(view.designs.feasible()):
        raise ev.infeasible(view.designs)
    if not len(rows):
        raise InfeasibleError(
            "No design that was evaluated meets the limits. Relax them, or run more."
        )
    chosen = view.designs[rows]
    trust = judge(view, view.believed[rows], forecasts, planner.seed)
    is_exact = planner.menu.is_exhausted_by(view.designs) and not view.scatter.sizes
    if is_exact:
        trust = trust._replace(settled=True, doubt="", evidence="every design was run")
    ev.notice("trust", _verdict(trust, is_exact))

    info: dict[str, Any] = {
        "trust": trust.errors,
        "settled": trust.settled,
        "evidence": trust.evidence,
        "progress": _progress(view, history or [(len(view.designs), chosen)]),
        "evaluated": _evaluated(ev, view.designs),
    }
    if view.scatter.sizes:
        info["noise"] = view.scatter.sizes
        info["estimates"] = ev.table(view.believed[rows])[_labels(view, chosen)]
        ev.notice("scatter", _tell_of_scatter(view, rows[0]))
    certificate = None
    if view.task.needs.control:
        certificate = _certificate(view, trust, is_exact)
    return ev.result(
        chosen, certificate=certificate, info=info, complete=not trust.doubt
    )


def _verdict(trust: Trust, is_exact: bool) -> str:
    if is_exact:
        return "Every design has been run, so the answer is exact."
    if trust.doubt:
        return f"Do not rely on this answer: {trust.doubt}. More runs may settle it."
    return (
        f"The answer rests on a surrogate: {trust.quality}. "
        f"It has settled: {trust.evidence}."
    )


def _labels(view: View, designs: Designs) -> list[str]:
    labels = view.stand_in.ev.table(designs).attrs["outputs"]
    return [labels[name] for name in view.scatter.sizes]


def _tell_of_scatter(view: View, row: int) -> str:
    ev = view.stand_in.ev
    names = list(view.scatter.sizes)
    drawn = ev.named(view.designs[row].outputs, names)[0]
    fitted = ev.named(view.believed[row].outputs, names)[0]
    sizes = [f"{name} ± {size:.2g}" for name, size in view.scatter.sizes.items()]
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


def _progress(view: View, history: History) -> pd.DataFrame:
    """A row for each round. Its second column is the one that `plot_progress` draws."""
    ev = view.stand_in.ev
    calls = [calls for calls, _ in history]
    if view.task.gives_set:
        sizes = volumes([designs.f for _, designs in history], view.scale())
        shares = sizes / sizes[-1]
        return pd.DataFrame(
            {"model calls": calls, "hypervolume, as a share of the last": shares}
        )
    tables = [ev.table(designs[0]) for _, designs in history]
    shown = next(iter(view.task.needs.control), ev.problem.objectives[0])
    label = tables[0].attrs["outputs"][shown]
    progress = pd.concat(tables, ignore_index=True)
    progress.insert(0, label, progress.pop(label))
    progress.insert(0, "model calls", calls)
    return progress


def _certificate(view: View, trust: Trust, is_exact: bool) -> Certificate:
    """The stand-in's own certificate, as far as it holds for the real design."""
    fitted = view.answer.certificate if view.answer is not None else None
    if fitted is None:
        fitted = Certificate(False, None, np.nan, {}, [], [], 0)
    obstacle = "" if is_exact else _obstacle(view, trust, fitted)
    if is_exact:
        evidence = "No other design dominates it."
    elif trust.doubt:
        evidence = _verdict(trust, is_exact)
    elif obstacle:
        evidence = f"The search around it rests on a stand-in, and {obstacle}."
    else:
        evidence = (
            f"None of the other {len(view.designs) - 1} runs dominates it. The search "
            "around it and the multipliers rest on a surrogate."
        )
    return replace(
        fitted,
        pareto=not trust.doubt and not obstacle,
        dominated_by=None,
        violated=[],
        calls=view.stand_in.ev.calls,
        evidence=evidence,
    )


def _obstacle(view: View, trust: Trust, fitted: Certificate) -> str:
    """Why even a settled answer cannot be certified, or ""."""
    objectives = view.stand_in.ev.problem.objectives
    errors = trust.errors["error"].reindex(objectives, fill_value=0).to_numpy()
    if view.scatter.sizes:
        return "the outputs scatter"
    if (errors / view.scale()).max() > SETTLED:
        return f"its errors are over {SETTLED:.0%} of the front's range"
    if not fitted.pareto or any(RISK in name for name in fitted.active):
        return "its own answer could not be certified"
    return ""
