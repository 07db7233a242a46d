"""The designs that the surrogate loop starts from: those evaluated earlier, and a Latin hypercube."""

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._calls.given import adopt, inside
from .._core.checks import Array
from .._core.designs import Designs
from .._core.result import Result
from .._files.columns import as_numbers, matching

ENOUGH = 3  # Designs on which the model must have worked before anything can be fitted.


def known_designs(
    ev: Evaluator, known: pd.DataFrame | Result | None, wanted: int
) -> Designs:
    """At least `wanted` designs. Known ones may all lie in one corner, so half that many are always new."""
    from scipy.stats import qmc

    if not (known is None or isinstance(known, pd.DataFrame | Result)):
        raise TypeError(
            f"known must be a table or a Result, but is a {type(known).__name__}."
        )
    adopted = [adopt(ev, "known", known)] if isinstance(known, Result) else []
    tables = (
        [_read(ev, known)] if isinstance(known, pd.DataFrame) and len(known) else []
    )
    if ev.dispatcher.journal and len(
        inherited := ev.dispatcher.journal.of_other_problems()
    ):
        try:
            tables.append(_read(ev, inherited))
        except ValueError as error:
            ev.notice(
                "journal", f"The journal's earlier calls could not be used. {error}"
            )
    size = max(
        wanted - sum(map(len, adopted)) - sum(len(points) for points, _ in tables),
        wanted // 2,
    )

    def hypercube(size: int) -> Designs:
        u = qmc.LatinHypercube(
            len(ev.space.names), optimization="random-cd", rng=ev.rng
        ).random(size)
        return ev(ev.space.spread(u)[: max(int(ev.dispatcher.cap) - ev.calls, 0)])

    designs = hypercube(
        size
    )  # First, so that the model and not a table says what the outputs are.
    for more in [*adopted, *(ev.accept(*table) for table in tables)]:
        designs += more
    for _ in range(int(ev.dispatcher.cap)):
        if (~designs.failed).sum() >= ENOUGH or ev.calls >= ev.dispatcher.cap:
            break
        designs += hypercube(wanted)
    if designs.failed.all():
        raise ev.judge.broken()
    order = designs.failed.argsort(
        kind="stable"
    )  # Of a design that is there twice, a success counts.
    return designs[
        np.sort(order[np.unique(designs.x[order], axis=0, return_index=True)[1]])
    ]


def _read(ev: Evaluator, table: pd.DataFrame) -> tuple[Array, pd.DataFrame]:
    """The points of a table's designs, and its columns of numbers by the names of the outputs."""
    labels = {
        name: label
        for name, label in table.attrs.get("outputs", {}).items()
        if label in table
    }
    for name in [*ev.space.names, *ev.judge.used]:
        found = (
            [labels[name]]
            if name in labels and name in ev.judge.used
            else matching(table, name)
        )
        if len(found) != 1:
            raise ValueError(
                f"known needs one column for {name!r}, but has {', '.join(map(str, table))}."
            )
        labels[name] = found[0]
    variables = pd.DataFrame(
        {name: table[matching(table, name)[0]] for name in ev.space.names}
    )
    rows, points = inside(ev, "known", variables)
    numeric = {c: c for c in table.select_dtypes("number") if c not in labels.values()}
    outputs = {
        name: as_numbers(table[label])[rows]
        for name, label in (numeric | labels).items()
    }
    return points, pd.DataFrame(outputs)
