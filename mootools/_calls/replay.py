"""The records that have passed the gate, ready to take the place of calls."""

from collections import defaultdict, deque
from collections.abc import Collection

from .._core.checks import Array
from .calling import Outcome
from .records import Record


class Replay:
    """Gives the outcome of a design that has been run before.

    A design's records are served in their order, as the calls that made them were, so
    that a repeated run takes the same path. A success can then be served again.
    """

    def __init__(self, used: Collection[str]) -> None:
        self._used = used
        self._waiting: dict[bytes, deque[Record]] = defaultdict(deque)
        self._successes: dict[bytes, Outcome] = {}
        self._journal: list[Record] = []
        self._served: set[Record] = set()

    def __bool__(self) -> bool:
        return bool(self._waiting or self._successes)

    def add_successes(self, records: list[Record]) -> None:
        """Take the sound ones of some designs that the method has been given."""
        for record in records:
            if record.is_sound(self._used):
                self._successes[record.x.tobytes()] = record.outcome

    def add_journal(self, records: list[Record]) -> None:
        """Take a journal's records, failures too, to be served in their order."""
        self._journal = records
        for record in records:
            self._waiting[record.x.tobytes()].append(record)
        self.add_successes(records)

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
