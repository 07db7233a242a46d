"""The records that have passed the gate, ready to take the place of calls."""

from collections import defaultdict, deque
from collections.abc import Collection
from typing import Any

import numpy as np

from .._core.checks import Array
from .._core.problem import Problem
from .calling import Outcome
from .records import Record

# Two designs differ only in their last bits if each variable is the same to this share
# of its range. An SQP step magnifies one bit some thousand times.
LAST_BITS = 1e-10
SHARE_OF_STEP = 0.01  # But the designs of one finite difference must stay apart.
# A value far smaller than its range must also agree to this share of itself, unless
# the difference is below the rounding of a number as large as the range.
OWN_DIGITS = 1e-9
RANGE_ROUNDING = 1e-15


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
        self._designs: list[Array] = []  # Those of all records.
        self._tree: Any = None  # Of those designs, once it is needed.
        self._asked_as_recorded: set[bytes] = set()
        self._is_exact = True

    def __bool__(self) -> bool:
        return bool(self._waiting or self._successes)

    def add_successes(self, records: list[Record]) -> None:
        """Take the sound ones of some designs that the method has been given."""
        sound = [record for record in records if record.is_sound(self._used)]
        for record in sound:
            self._successes[record.x.tobytes()] = record.outcome
        self._designs += [record.x for record in sound]
        self._tree = None

    def add_journal(self, records: list[Record]) -> None:
        """Take a journal's records, failures too, to be served in their order."""
        self._journal = records
        for record in records:
            self._waiting[record.x.tobytes()].append(record)
        self._designs += [r.x for r in records if not r.is_sound(self._used)]
        self.add_successes(records)

    def as_recorded(self, points: Array) -> Array:
        """These points, but a record's own where only the last bits differ."""
        x = self._space.to_x(points)
        inexact = []
        for i, row in enumerate(x):
            key = row.tobytes()
            if key in self._waiting or key in self._successes:
                self._asked_as_recorded.add(key)
            else:
                inexact.append(i)
        if not inexact:
            return points
        recorded = points.copy()
        for i, near in zip(inexact, self._near(points[inexact])):
            twin = next((d for d in near if self._may_stand_for(x[i], d)), None)
            if twin is not None:
                self._is_exact = False
                recorded[i] = self._space.to_box(twin[None])[0]
        return recorded

    def _may_stand_for(self, x: Array, recorded: Array) -> bool:
        """Whether this recorded design is x, but for the last bits."""
        # While the run matches its records exactly, it runs on the processor that made
        # them. A design next to one that it has asked for is then a new one, such as
        # a finite difference, and an unbroken run would have told the two apart.
        if self._is_exact and recorded.tobytes() in self._asked_as_recorded:
            return False
        rounding = RANGE_ROUNDING * np.where(self._space.log, 0, self._space.width)
        return bool((np.abs(x - recorded) <= OWN_DIGITS * np.abs(x) + rounding).all())

    def _near(self, points: Array) -> list[list[Array]]:
        """For each point, the recorded designs very near it, the earliest first."""
        from scipy.spatial import KDTree

        space = self._space
        if self._tree is None:
            recorded = space.to_box(np.array(self._designs))
            self._tree = KDTree((recorded - space.lower) / space.scale)
        in_unit_box = (points - space.lower) / space.scale
        found = self._tree.query_ball_point(in_unit_box, self._radius, p=np.inf)
        return [[self._designs[k] for k in sorted(indices)] for indices in found]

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
