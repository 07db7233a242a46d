"""Telling a sound outcome from a failed one, and a model that sometimes fails from a broken one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .calling import Outcome
from .checks import Array, must_name, suggestion
from .result import InfeasibleError
from .space import Space

# Failures without one success after which the model counts as broken. Slips of the pen get fewer.
PATIENCE, PATIENCE_WITH_TYPOS = 100, 10
TYPOS = (NameError, AttributeError, TypeError, ImportError, LookupError)


class Judge:
    """`used` maps each output that the run needs to the argument that names it. No other can fail a design.

    `columns` are the outputs of the first sound outcome; every later one is laid out like it.
    """

    def __init__(self, space: Space, used: Mapping[str, str]) -> None:
        self.space, self.used = space, used
        self.columns: tuple[str, ...] = ()
        self.failures, self.last = 0, Outcome()
        self.first_error: str | None = None

    def sound_rows(self, x: Array, outcome: Outcome) -> tuple[Array, Array | None]:
        """The outcome's values in `columns`, and which of its rows are sound; None if all are, as usual."""
        if outcome.values is not None and outcome.names == self.columns and np.isfinite(outcome.values).all():
            return outcome.values, None
        given = {} if outcome.values is None else dict(zip(outcome.names, outcome.values.T))
        # A missing output is misspelt if a spare one is like it. Else a failed solver may have left it out.
        if not self.columns and any(
            suggestion(n, set(given) - set(self.used)) for n in set(self.used) - set(given)
        ):
            self.expect(outcome.names)
        missing = np.full(len(x), np.nan)
        sound: Any = np.isfinite([given.get(name, missing) for name in self.used]).all(axis=0)
        if sound.any():
            self.columns = self.columns or outcome.names
        if not sound.all():
            self._count(x, outcome, ~sound)
        return np.array([given.get(name, missing) for name in self.columns]).reshape(-1, len(x)).T, sound

    def expect(self, names: tuple[str, ...]) -> None:
        """Take these as the model's outputs. One that is used and not among them is misspelt."""
        for name, argument in self.used.items():
            must_name(argument, [name], names, "the model returns")
        self.columns = self.columns or names

    def _count(self, x: Array, outcome: Outcome, failed: Array) -> None:
        self.failures, self.last = self.failures + int(failed.sum()), outcome
        if self.first_error is None:
            first = int(failed.argmax())
            design = self.space.written(x[first]).items()
            at = [f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in design]
            where = ", ".join(at[:8] + ["..."] * (len(at) > 8))
            self.first_error = f"{outcome.fault(first, self.used)} (at {where})"
        typo = isinstance(outcome.exception, TYPOS) or not set(self.used) <= set(outcome.names or self.used)
        if not self.columns and self.failures >= (PATIENCE_WITH_TYPOS if typo else PATIENCE):
            raise self.broken()

    def broken(self) -> BaseException:
        """The error for a model that has never worked: its own exception, where there is one."""
        note = f"The model failed on all {self.failures} designs tried. The first error: {self.first_error}."
        if self.last.names:
            self.expect(self.last.names)
        error = self.last.exception or InfeasibleError(note)
        if self.last.exception:
            error.add_note(note)
        if self.last.trace and error.__traceback__ is None:  # It was raised in another process.
            error.add_note(self.last.trace)
        return error

    def note(self, calls: int) -> str:
        return (
            f"The model failed on {self.failures:,} of {calls:,} designs, which count as infeasible. "
            f"The first error: {self.first_error}."
        ) * bool(self.failures)
