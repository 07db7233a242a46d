"""The records that have passed the gate, ready to take the place of calls."""

from collections import defaultdict, deque
from collections.abc import Collection

import numpy as np

from .._core.checks import Array
from .._core.problem import Problem
from .calling import Outcome
from .records import Record

# Two designs differ only in their last bits if each variable rounds to the same at this
# share of its range. An SQP step magnifies one bit some thousand times.
LAST_BITS = 1e-10
SHARE_OF_STEP = 0.01  # But the designs of one finite difference must stay apart.
OWN_BITS = 30  # A value far smaller than its range must also agree in so many bits.


class Replay:
    """Gives the outcome of a design that has been run before.

    A design's records are served in their order, as the calls that made them were, so
    that a repeated run takes the same path. A success can then be served again.
    """

    def __init__(self, problem: Problem, used: Collection[str]) -> None:
        self._space = problem.space
        self._radius = min(LAST_BITS, SHARE_OF_STEP * (problem.step or 1))
        self._used = used
        self._waiting: dict[bytes, deque[Record]] = defaultdict(deque)
        self._successes: dict[bytes, Outcome] = {}
        self._journal: list[Record] = []
        self._served: set[Record] = set()
        self._twins: dict[bytes, Array] = {}  # Each record's design, by its rounding.
        self._asked_as_recorded: set[bytes] = set()
        self._is_exact = True

    def __bool__(self) -> bool:
        return bool(self._waiting or self._successes)

    def add_successes(self, records: list[Record]) -> None:
        """Take the sound ones of some designs that the method has been given."""
        sound = [record for record in records if record.is_sound(self._used)]
        for record in sound:
            self._successes[record.x.tobytes()] = record.outcome
        self._note_designs(sound)

    def add_journal(self, records: list[Record]) -> None:
        """Take a journal's records, failures too, to be served in their order."""
        self._journal = records
        for record in records:
            self._waiting[record.x.tobytes()].append(record)
        self._note_designs([r for r in records if not r.is_sound(self._used)])
        self.add_successes(records)

    def _note_designs(self, records: list[Record]) -> None:
        x = np.array([r.x for r in records]).reshape(-1, len(self._space.names))
        for record, rounded in zip(records, self._rounded(x)):
            self._twins.setdefault(rounded.tobytes(), record.x)

    def _rounded(self, x: Array) -> Array:
        space = self._space
        steps = (space.to_box(x) - space.lower) / space.scale / self._radius
        mantissas, exponents = np.frexp(x)
        own = np.ldexp(np.round(mantissas * 2**OWN_BITS), exponents)
        return np.hstack([steps.round(), own]) + 0.0  # This turns -0 into 0.

    def as_recorded(self, points: Array) -> Array:
        """These points, but a record's own where only the last bits differ."""
        x = self._space.to_x(points)
        recorded = points.copy()
        for i, rounded in enumerate(self._rounded(x)):
            key = x[i].tobytes()
            twin = self._twins.get(rounded.tobytes())
            if key in self._waiting or key in self._successes:
                self._asked_as_recorded.add(key)
            # While the run matches its records exactly, it runs on the processor that
            # made them. A design next to one that it has asked for is then a new one,
            # and an unbroken run would have told the two apart.
            elif twin is not None and not (
                self._is_exact and twin.tobytes() in self._asked_as_recorded
            ):
                self._is_exact = False
                recorded[i] = self._space.to_box(twin[None])[0]
        return recorded

    def recall(self, x: Array) -> Outcome | None:
        """The next outcome of this design, or None if it has to be run."""
        key = x.tobytes()
        waiting = self._waiting.get(key)
        if not waiting:
            return self._successes.get(key)
        record = waiting.popleft()
        self._served.add(record)
        return record.outcome

    def left_behind(self) -> tuple[int, int]:
        """How many of the journal's calls were replayed, and how many then were not.

        The second counts only the run that was being followed when the replay ended.
        """
        served = [i for i, record in enumerate(self._journal) if record in self._served]
        if not served:
            return 0, 0
        run = self._journal[served[-1]].run
        touched = {record.x.tobytes() for record in self._served}
        later = self._journal[served[-1] :]
        left = [r for r in later if r.run == run and r.x.tobytes() not in touched]
        return len(served), len(left)
