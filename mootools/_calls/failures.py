"""Telling sound outcomes from failed ones, and a fragile model from a broken one."""

from collections.abc import Mapping

import numpy as np

from .._core.checks import Array, must_name, suggestion
from .._core.constraints import entries
from .._core.notices import first_few
from .._core.result import InfeasibleError
from .._core.space import Space
from .calling import Outcome

# After this many failures without one success, the model counts as broken. One that
# works on a twentieth of its box gets that far in under 1 % of runs.
PATIENCE = 100
PATIENCE_WITH_TYPOS = 10  # A slip of the pen fails on every design alike.
TYPOS = (NameError, AttributeError, TypeError, ImportError, LookupError)
NAMED_VARIABLES = 8  # A message shows this many variables of the design that failed.


class Judge:
    """Sorts the designs of each outcome into sound and failed, and counts the failures.

    `used` maps each output that the run needs to the argument that names it. No other
    output can fail a design. `columns` are the outputs of the first sound outcome, and
    every later one is laid out like it. Until then they are empty.
    """

    def __init__(self, space: Space, used: Mapping[str, str]) -> None:
        self.space = space
        self.used = used
        self.columns: tuple[str, ...] = ()
        self.failures = 0
        self.streak = 0  # The failures since the last success.
        self.last_success: Array | None = None
        self.first_error: str | None = None
        self._last_failure = Outcome()

    def sound_part(
        self, x: Array, rows: Array, outcome: Outcome
    ) -> tuple[Array, Array]:
        """The rows on which this call succeeded, and their values in `columns`."""
        given: dict[str, Array] = {}
        if outcome.values is not None:
            if outcome.names == self.columns and np.isfinite(outcome.values).all():
                self.streak, self.last_success = 0, x[rows[-1]]
                return rows, outcome.values
            given = dict(zip(outcome.names, outcome.values.T))
        if not self.columns and self._looks_misspelt(outcome.names):
            self.expect(outcome.names)

        missing = np.full(len(rows), np.nan)
        used = entries(self.used, self.columns or given)
        needed = np.array([given.get(name, missing) for name in used])
        sound = np.asarray(np.isfinite(needed).all(axis=0))
        if sound.any() and not self.columns:
            self.columns = outcome.names
        if not sound.all():
            self._count(x[rows], outcome, ~sound)
        if sound.any():
            self.streak, self.last_success = 0, x[rows[sound][-1]]
        values = np.array([given.get(name, missing) for name in self.columns])
        return rows[sound], values.reshape(-1, len(rows)).T[sound]

    def _looks_misspelt(self, returned: tuple[str, ...]) -> bool:
        """Whether an output that nobody uses is spelt like one that is missing."""
        used = set(entries(self.used, returned))
        spare = set(returned) - used
        missing = used - set(returned)
        return any(suggestion(name, spare) for name in missing)

    def expect(self, names: tuple[str, ...]) -> None:
        """Take these as the model's outputs. A used one must not be missing."""
        for name, argument in self.used.items():
            wanted = entries([name], names) if argument == "constraints" else [name]
            must_name(argument, wanted, names, "the model returns")
        if not self.columns:
            self.columns = names

    def _count(self, x: Array, outcome: Outcome, failed: Array) -> None:
        """Count these failures, and stop the run if the model is plainly broken."""
        self.failures += int(failed.sum())
        self.streak += int(failed.sum())
        self._last_failure = outcome
        if self.first_error is None:
            first = int(failed.argmax())
            fault = outcome.fault(first, self.used)
            self.first_error = f"{fault} (at {self._describe(x[first])})"

        patience = PATIENCE
        lacking = set(entries(self.used, outcome.names)) - set(outcome.names)
        lacks_an_output = outcome.names and lacking
        if lacks_an_output or isinstance(outcome.exception, TYPOS):
            patience = PATIENCE_WITH_TYPOS
        if not self.columns and self.failures >= patience:
            raise self.broken()

    def _describe(self, design: Array) -> str:
        settings = []
        for name, value in self.space.written(design).items():
            text = f"{value:.6g}" if isinstance(value, float) else str(value)
            settings.append(f"{name} = {text}")
        return first_few(settings, NAMED_VARIABLES)

    def broken(self) -> BaseException:
        """The error for a model that has never worked: its own, where there is one."""
        last = self._last_failure
        if last.names:
            self.expect(last.names)
        note = (
            f"The model failed on all {self.failures} designs tried. "
            f"The first error: {self.first_error}."
        )
        if last.exception:
            error = last.exception
            error.add_note(note)
        else:
            error = InfeasibleError(note)
        if last.trace and error.__traceback__ is None:  # It came from another process.
            error.add_note(last.trace)
        return error

    def note(self, calls: int) -> str:
        """The sentences that tell the user of the failures among so many calls."""
        return (
            f"The model failed on {self.failures:,} of {calls:,} designs, which count "
            f"as infeasible. The first error: {self.first_error}."
        )
