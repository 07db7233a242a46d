"""Spending a call to learn whether some records are what the model still gives."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.constraints import entries
from .._core.space import Space
from .calling import Outcome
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

NO_CALL_LEFT = "no call was left to check them"

# Runs the model on one row of x, or gives None if no call is left.
Caller = Callable[[Array], Outcome | None]


class Checker:
    """Checks sound records against the present model.

    It learns which `outputs` the model has now. An output that the run does not use
    cannot fail a record, but is noted as `stale` if it has changed.
    """

    def __init__(self, space: Space, used: Collection[str]) -> None:
        self.space = space
        self.used = used
        self.outputs: tuple[str, ...] = ()
        self.stale: set[str] = set()
        self._allowed: dict[Record, dict[str, _Allowance]] = {}
        self._fresh: dict[bytes, list[Outcome]] = defaultdict(list)
        self._noise: dict[str, float] = defaultdict(float)  # The most seen in repeats.

    def check_first(self, records: list[Record], call: Caller) -> str:
        """Why these records of one model do not hold, or "", by one for each choice.

        An edit may touch the data of one material, which no other would show.
        """
        self._allowed |= dict.fromkeys(records, _allowances(records))
        for record in self._covering(self._most_telling_first(records)):
            if fault := self.check(record, call):
                return fault
        return ""

    def check(self, record: Record, call: Caller) -> str:
        """Why one of the records that `check_first` was given does not hold, or ""."""
        fresh = self._fresh[record.x.tobytes()]
        faults = []
        while not fresh:
            outcome = call(record.x[None])
            if outcome is None:
                return NO_CALL_LEFT
            if fault := outcome.fault(0, self.used):
                faults.append(fault)
            else:
                fresh.append(outcome)
            if len(faults) == MOST_TRIES:
                return f"the model now fails on a recorded design ({fault})"
        self.outputs = fresh[0].names
        return self._compare(record, fresh, call)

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

    def _compare(self, record: Record, fresh: list[Outcome], call: Caller) -> str:
        """Compare a record with fresh calls, making more while noise may explain."""
        then = record.outcome.by_name()
        now = fresh[0].by_name()
        allowed = self._allowed[record]
        used = entries(self.used, now)
        while True:
            draws = {name: _draws(fresh, name) for name in now if name in then}
            for name in draws if len(fresh) > 1 else ():
                scatter = draws[name].std(ddof=1) if np.ptp(draws[name]) > 0 else 0
                self._noise[name] = max(self._noise[name], scatter)
            differing = {
                name
                for name in draws.keys() - self.stale
                if not allowed[name].agrees(then[name], draws[name], self._noise[name])
            }
            wrong = [name for name in used if name in differing]
            # An unused output that differs on every call, as a run time does, is not
            # stale. A second call shows whether it does.
            changed = {name for name in differing if not self._noise[name]}
            is_settled = not wrong and (not changed or len(fresh) > 1)
            may_be_noise = len(fresh) < MOST_REPEATS and all(
                allowed[name].may_be_noise(then[name], draws[name]) for name in wrong
            )
            again = call(record.x[None]) if may_be_noise and not is_settled else None
            if again is None or again.fault(0, self.used):
                break
            fresh.append(again)
        if not wrong:
            self.stale |= changed
            return ""
        name = wrong[0]
        return f"its model gave {name} = {then[name]:.10g}, this one {now[name]:.10g}"


def _draws(fresh: list[Outcome], name: str) -> Array:
    return np.array([outcome.by_name().get(name, np.nan) for outcome in fresh])


class _Allowance(NamedTuple):
    """How far one output's record may lie from fresh calls of the same model."""

    share: float  # Of its value.
    amount: float
    spread: float  # Its range over the records.

    def agrees(self, recorded: float, draws: Array, noise: float) -> bool:
        if not np.isfinite([recorded, *draws]).all():
            return np.array_equal(recorded, draws[0], equal_nan=True)
        allowed = self.share * abs(recorded) + self.amount + DEVIATIONS * noise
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
    is_typed = records[0].is_typed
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
                variance = np.sort(values).var(ddof=1) if np.ptp(values) else 0
                variances[name].append(variance)
    return {name: float(np.sqrt(np.mean(own))) for name, own in variances.items()}
