"""The designs that were run before: those the user gives, and those in the journal."""

from collections import deque
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..._calls.checking import repeat_scatter
from ..._calls.evaluator import Evaluator
from ..._calls.gate import Verdict
from ..._calls.records import Record, from_table, output_columns
from ..._core.checks import Array, count, must_be
from ..._core.constraints import without_round_off_at
from ..._core.result import Result
from ..._core.space import Space
from ..._tables.designs import require_columns
from ..stand_ins import UNPHYSICAL
from .surrogate import Observations

Known: TypeAlias = pd.DataFrame | Result | None

FAR = 3  # A setting so many ranges from all the others is likely a slip of the pen,
MOST_ASTRAY = 2  # unless more runs lie out there, as from an earlier campaign.
MARKED = "call "  # This begins the mark of a run of `with_surrogate` in a journal.


class Runs(NamedTuple):
    """The records that passed the gate, and those that lie `beyond` today's bounds.

    Those that lie `astray` are so far beyond that they are likelier mistyped.
    """

    passed: list[Record]
    beyond: list[Record]
    astray: list[Record]


def as_table(known: Known) -> pd.DataFrame:
    must_be("known", known, Known, "a table or a Result")
    if isinstance(known, Result):
        return known.info.get("evaluated", known.table)
    return pd.DataFrame() if known is None else known


def known_runs(
    ev: Evaluator, table: pd.DataFrame, space: Space, source: str, origin: Known = None
) -> Runs:
    """The runs of a table, whose choices are those of `space`.

    The user is told of those that are left out. Messages call the table `source`.
    """
    if not len(table):
        return Runs([], [], [])
    count("rows of runs", len(table))
    ev.learn_arrays(table.columns)
    records = from_table(source, table, space, ev.measured, origin)
    outputs = output_columns(table, space, ev.measured)
    only_designs = ev.problem.model is None and len(table.columns) == len(space.names)
    require_columns(source, table, [] if only_designs else ev.measured, outputs)

    for name, relation, bound in ev.constraints.sides:
        for outcome in (record.outcome for record in records):
            if outcome.values is not None and name in outcome.names:
                column = outcome.values[:, outcome.names.index(name)]
                column[:] = without_round_off_at((relation, bound), column)

    verdict = ev.admit(records)
    astray = _astray(space, verdict.beyond)
    for record in astray:
        verdict.beyond.remove(record)
        verdict.rejected[record] += ", so far that it should be checked"
    beyond = Verdict(rejected={r: verdict.rejected.pop(r) for r in verdict.beyond})
    ev.notice("known", verdict.notice(source, "had to be left out"))
    ev.notice("beyond", beyond.notice(source, "can be fitted, but cannot be the best"))
    # The rows' order must not matter.
    kinds = (verdict.passed, verdict.beyond, astray)
    return Runs(*(sorted(own, key=_contents) for own in kinds))


def _astray(space: Space, beyond: list[Record]) -> list[Record]:
    """The few records with a setting far from its range, and from the other runs."""
    x = np.array([record.x for record in beyond]).reshape(-1, len(space.names))
    is_astray = np.zeros(len(x), dtype=bool)
    for j in np.flatnonzero(space.free & ~space.unordered):
        scaled = np.log if space.log[j] else np.asarray
        values = scaled(x[:, j])
        low, high = scaled([space.low[j], space.high[j]])
        for value in values[np.abs(values - low).argsort()]:
            if max(low - value, value - high) <= FAR * (high - low):
                low, high = min(low, value), max(high, value)
        is_far = (values < low) | (values > high)
        if is_far.sum() <= MOST_ASTRAY:
            is_astray |= is_far
    return [record for record, is_far in zip(beyond, is_astray) if is_far]


def observations(ev: Evaluator, records: list[Record]) -> Observations:
    """What these records have of the outputs that are fitted, if anything."""
    names = ev.measured
    outputs = [record.outcome.by_name() or record.so_far for record in records]
    y = np.array([[own.get(name, np.nan) for name in names] for own in outputs])
    x = np.array([record.x for record in records]).reshape(-1, len(ev.space.names))
    y = y.reshape(len(x), len(names))
    y[np.abs(y) >= UNPHYSICAL] = np.nan
    runs = Observations(x, y, failed=np.zeros(len(x), dtype=bool))
    return runs.at(np.isfinite(y).any(axis=1))


def without_copies(records: list[Record]) -> list[Record]:
    """The records, with those of one design and the same outputs only once."""
    by_contents = {(r.x.tobytes(), repr(r.outcome.by_name())): r for r in records}
    return list(by_contents.values())


def _contents(record: Record) -> tuple[list[float], str]:
    outcome = record.outcome
    return record.x.tolist(), repr((outcome.by_name(), outcome.error, record.so_far))


def tell_of_repeats(ev: Evaluator, records: list[Record]) -> None:
    scatter = repeat_scatter(records)
    found = [
        f"{name} ± {scatter[name]:.2g}" for name in ev.measured if scatter.get(name)
    ]
    if found:
        ev.notice(
            "repeats",
            "Some designs were run more than once, and their outputs scatter: "
            f"{', '.join(found)}. All those runs count.",
        )


class Journalled:
    """The journal's records, split into this very call's and those of other runs.

    Its own are taken up round by round, and count against the budget as they did when
    they were made. Those of others are known designs, and cost nothing. Any that were
    made `after` its own began wait until its own are used up, so that it takes the same
    path again.

    `first_design` is the one that this call would begin with if nothing were known. In
    a journal of an earlier release, only that shows which run is its own.
    """

    def __init__(self, ev: Evaluator, first_design: Array) -> None:
        self.space = ev.space
        records = [r for r in ev.journalled() if not r.outcome.spoilt]
        x = ev.space.to_x(ev.space.snap(first_design[None]))[0]
        own_runs = {ev.run} | {
            record.run
            for record in records
            if not record.run.startswith(MARKED) and np.allclose(record.x, x)
        }

        self.own = deque(record for record in records if record.run in own_runs)
        began = records.index(self.own[0]) if self.own else len(records)
        self.before = records[:began]
        self.after = [r for r in records[began:] if r.run not in own_runs]

    def in_place_of(self, points: Array) -> Array:
        """The designs to evaluate for these proposals: those recorded, if any are left.

        On the same processor they are the proposals. On another, the last bits differ
        and the search takes another path, but what was paid for is still used.
        """
        count = min(len(points), len(self.own))
        recorded = np.array([self.own.popleft().x for _ in range(count)])
        if not count:
            return points
        proposed = self.space.to_x(self.space.snap(points))
        if (recorded[:, None] == proposed).all(axis=2).any(axis=1).all():
            return points
        return np.vstack([self.space.to_box(recorded), points[count:]])

    def now_due(self) -> list[Record]:
        """The records of later runs, given once, when this call's are used up."""
        if self.own:
            return []
        due = self.after
        self.after = []
        return due
