"""Spending a call to learn whether some records are what the model still gives."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.constraints import entries
from .._core.space import Space
from .calling import Outcome
from .identity import UNKNOWN
from .records import Record

SAME_MODEL = 1e-9  # Two runs of one model agree to this, even on different processors.
# A table's designs are rounded like its outputs, so the two agree only to this many
# digits fewer than are printed, but always to COARSEST.
LOST_DIGITS = 2
COARSEST = 0.01
DIGIT_SAMPLE = 50  # The rows from which a column's digits are counted.

# A difference may be noise if it is under this share of the output's size and spread.
# Then the design is run again, and the record must lie within DEVIATIONS of the mean.
MOST_NOISE = 0.25
MOST_REPEATS = 4  # A sound record then fails by chance about once in 300 times.
DEVIATIONS = 10
MOST_TRIES = 3  # A flaky model may fail on the design that we happen to check.
SHORT_CATALOGUE = 10  # Checking every size of a longer one would cost too many calls.

# Runs the model on one row of x, or gives None if no call is left.
Caller = Callable[[Array], Outcome | None]


class Check(NamedTuple):
    """Why the records do not hold; or the model's outputs, and which are stale."""

    fault: str = ""
    names: tuple[str, ...] = ()
    stale: frozenset[str] = frozenset()


class Checker:
    """Checks groups of sound records, each from one model, against the present one."""

    def __init__(self, space: Space, used: Collection[str]) -> None:
        self.space = space
        self.used = used
        self._fresh: dict[bytes, list[Outcome]] = defaultdict(list)

    def check(self, records: list[Record], call: Caller, every_choice: bool) -> Check:
        """Check one of the records, or enough of them to try `every_choice`.

        An edit may touch the data of one material, which no other would show.
        """
        allowed = _allowances(records)
        ordered = self._most_telling_first(records)
        check = self._first_that_runs(ordered[:MOST_TRIES], allowed, call)
        if not every_choice:
            return check
        for record in self._covering(ordered)[1:]:
            if check.fault:
                break
            more = self._first_that_runs([record], allowed, call)
            check = more._replace(stale=check.stale | more.stale)
        return check

    def _most_telling_first(self, records: list[Record]) -> list[Record]:
        """The records in the order in which they are worth checking.

        A design that has been checked already costs nothing. An output of 0, or a
        variable on its bound, may well stay as it is when a constant changes.
        """

        def dullness(record: Record) -> tuple[bool, int, int, list[float]]:
            assert record.outcome.values is not None
            zeros = np.count_nonzero(record.outcome.values == 0)
            on_bound = (record.x == self.space.low) | (record.x == self.space.high)
            on_bounds = np.count_nonzero(on_bound & ~self.space.unordered)
            is_new = not self._fresh.get(record.x.tobytes())
            return is_new, int(zeros), int(on_bounds), (-record.x).tolist()

        return sorted(records, key=dullness)

    def _covering(self, records: list[Record]) -> list[Record]:
        """The first record, and each later one with a choice that none before has."""
        columns = [
            j
            for j, choice in self.space.choices.items()
            if not choice.ordered or len(choice.values) <= SHORT_CATALOGUE
        ]
        covered: set[tuple[int, float]] = set()
        covering: list[Record] = []
        for record in records:
            choices = {(j, record.x[j]) for j in columns}
            if not covering or choices - covered:
                covering.append(record)
                covered |= choices
        return covering

    def _first_that_runs(
        self, records: list[Record], allowed: dict[str, "_Allowance"], call: Caller
    ) -> Check:
        for record in records:
            fresh = self._fresh[record.x.tobytes()]
            if not fresh:
                outcome = call(record.x[None])
                if outcome is None:
                    return Check("no call was left to check them")
                fault = outcome.fault(0, self.used)
                if fault:
                    continue
                fresh.append(outcome)
            return self._compare(record, fresh, allowed, call)
        return Check(f"the model now fails on a recorded design ({fault})")

    def _compare(
        self,
        record: Record,
        fresh: list[Outcome],
        allowed: dict[str, "_Allowance"],
        call: Caller,
    ) -> Check:
        """Compare a record with fresh calls, making more while noise may explain."""
        then = record.outcome.by_name()
        while True:
            now = fresh[0].by_name()
            differing = [
                name
                for name in now
                if name in then
                and not allowed[name].agrees(then[name], _draws(fresh, name))
            ]
            wrong = [name for name in differing if name in entries(self.used, now)]
            if not wrong:
                return Check("", fresh[0].names, frozenset(differing))
            may_be_noise = len(fresh) < MOST_REPEATS and all(
                allowed[name].may_be_noise(then[name], _draws(fresh, name))
                for name in wrong
            )
            again = call(record.x[None]) if may_be_noise else None
            if again is None or again.fault(0, self.used):
                name = wrong[0]
                return Check(
                    f"its model gave {name} = {then[name]:.10g}, "
                    f"this one {now[name]:.10g}"
                )
            fresh.append(again)


def _draws(fresh: list[Outcome], name: str) -> Array:
    return np.array([outcome.by_name().get(name, np.nan) for outcome in fresh])


class _Allowance(NamedTuple):
    """How far one output's record may lie from fresh calls of the same model."""

    share: float  # Of its value.
    amount: float
    spread: float  # Its range over the records.

    def agrees(self, recorded: float, draws: Array) -> bool:
        if not np.isfinite([recorded, *draws]).all():
            return np.array_equal(recorded, draws[0], equal_nan=True)
        allowed = self.share * abs(recorded) + self.amount
        if len(draws) > 1:
            allowed += DEVIATIONS * draws.std(ddof=1)
        return bool(abs(recorded - draws.mean()) <= allowed)

    def may_be_noise(self, recorded: float, draws: Array) -> bool:
        if len(draws) > 1 and not np.ptp(draws):
            return False  # The model repeats itself exactly.
        size = max(abs(recorded), self.spread)
        return bool(abs(recorded - draws.mean()) <= MOST_NOISE * size)


def _allowances(records: list[Record]) -> dict[str, _Allowance]:
    """The allowance for each output of these records."""
    columns: dict[str, list[float]] = defaultdict(list)
    for record in records:
        for name, value in record.outcome.by_name().items():
            columns[name].append(value)
    is_typed = records[0].model == UNKNOWN
    scatter = repeat_scatter(records) if is_typed else {}
    allowances = {}
    for name, column in columns.items():
        values = np.array(column)[np.isfinite(column)]
        spread = float(np.ptp(values)) if len(values) else 0.0
        share = SAME_MODEL
        amount = DEVIATIONS * scatter.get(name, 0)
        if is_typed:
            lost = 10.0 ** (LOST_DIGITS - _digits(values[:DIGIT_SAMPLE]))
            share = float(np.clip(lost, SAME_MODEL, COARSEST))
            # An output near 0 has the error of the terms that cancelled in it.
            amount += share * np.median(np.abs(values)) if len(values) else 0
        allowances[name] = _Allowance(share, amount, spread)
    return allowances


def _digits(values: Array) -> int:
    """The most significant digits that any of these numbers needs."""
    mantissas = [np.format_float_scientific(abs(v)).partition("e")[0] for v in values]
    return max((len(text.replace(".", "")) for text in mantissas), default=0)


def repeat_scatter(records: list[Record]) -> dict[str, float]:
    """The standard deviation of each output among records of the same design."""
    by_design = defaultdict(list)
    for record in records:
        if record.outcome.values is not None:
            by_design[record.x.tobytes()].append(record.outcome.by_name())
    variances = defaultdict(list)
    for repeats in by_design.values():
        for name in repeats[0] if len(repeats) > 1 else []:
            values = np.array([repeat.get(name, np.nan) for repeat in repeats])
            if np.isfinite(values).all():
                variances[name].append(
                    np.sort(values).var(ddof=1) if np.ptp(values) else 0
                )
    return {name: float(np.sqrt(np.mean(own))) for name, own in variances.items()}
