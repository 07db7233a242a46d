"""The result of a surrogate loop: its designs, its notice, its progress and its certificate."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.result import Certificate, InfeasibleError, Result
from .stand_in import RISK
from .task import Task
from .trust import SETTLED, Record


def report(
    ev: Evaluator,
    task: Task,
    designs: Designs,
    record: Record,
    answer: Result | None,
    survey: Result | None,
) -> Result:
    front = ev.pareto_front(designs)
    if stale := not record.rounds or record.rounds[-1][0] < ev.calls:
        # The last fit gave the method no answer. An earlier one may have been beaten since.
        if task.ceilings is not None:
            raise InfeasibleError(
                "No design that was evaluated meets the limits. Relax them, or raise max_calls."
            )
        aim = record.rounds[-1][2] if record.rounds else front.f
        gaps = np.linalg.norm(
            (aim[:, None] - front.f) / ranges(front.f.min(axis=0), front.f.max(axis=0)),
            axis=2,
        )
        record.answer(front if task.gives_set else front[gaps.argmin(axis=1)], aim)
    chosen = record.rounds[-1][1]
    known = (
        front.f if survey is None else np.vstack([front.f, survey.f * ev.problem.signs])
    )
    scale = ranges(known.min(axis=0), known.max(axis=0))
    moved = record.growth() if task.gives_set else record.movement(scale)
    settled, warning, errors = (
        moved < SETTLED and not stale,
        record.warning(len(designs)),
        record.errors(),
    )
    doubt = warning or "the answer had not settled" * (not settled)
    quality = f"it predicted every output to {errors['share of spread'].max():.1%} of its spread before seeing it"
    ev.notice(
        "trust",
        f"Do not rely on this answer: {doubt}. Raise max_calls, or use the method on the model itself."
        if doubt
        else f"The answer rests on a stand-in: {quality}, and the answer had settled.",
    )

    shown = next(iter(task.control), ev.problem.objectives[0])
    progress = pd.concat(
        [ev.table(d[0]) for _, d, _ in record.rounds], ignore_index=True
    )
    progress.insert(0, "model calls", [calls for calls, _, _ in record.rounds])
    if task.gives_set:
        progress = progress[["model calls"]].assign(
            **{"hypervolume, as a share of the last": record.volumes()}
        )
    else:
        progress.insert(
            1, label := ev.table(chosen).attrs["outputs"][shown], progress.pop(label)
        )
    evaluated = ev.table(designs).assign(feasible=designs.violation == 0)
    info = {
        "trust": errors,
        "settled": settled,
        "progress": progress,
        "evaluated": evaluated,
    }
    proof = None
    if task.control:
        coarse = (errors["error"].to_numpy()[: len(scale)] / scale).max() > SETTLED
        doubt = (
            doubt
            or "the stand-in's errors are over 1% of the front's range" * bool(coarse)
        )
        proof = _certificate(
            ev, answer.certificate if answer else None, doubt, quality, len(designs)
        )
    return ev.result(
        chosen, certificate=proof, info=info, complete=settled and not warning
    )


def _certificate(
    ev: Evaluator, fitted: Certificate | None, doubt: str, quality: str, designs: int
) -> Certificate:
    fitted = fitted or Certificate(False, None, np.nan, {}, [], [], 0)
    if not doubt and (not fitted.pareto or any(RISK in name for name in fitted.active)):
        doubt = "the stand-in's own answer could not be certified"
    evidence = f"The model found it feasible and better than its {designs - 1} other designs in some objective; "
    evidence += f"the search around it and the multipliers rest on a stand-in, and {doubt or quality}."
    return replace(
        fitted,
        pareto=not doubt,
        dominated_by=None,
        violated=[],
        calls=ev.calls,
        evidence=evidence,
    )
