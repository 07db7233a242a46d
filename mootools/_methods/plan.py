"""The one plan that every default method follows. It is ours.

A check that raises doubt says so to the landscape, and the plan then searches on.
"""

from contextlib import suppress
from typing import Protocol

import numpy as np

from .._core.designs import Designs
from .._core.result import InfeasibleError
from .._gradient.anchors import Ends, confirm, locate
from .._gradient.landscape import Landscape
from .._gradient.subproblem import Subproblem
from .widening import widen

MOST_CALLS = 20_000  # That widening may add, with the local searches that follow it.
PER_VARIABLE = 1500  # The calls of one round's population,
LONGEST_ROUND = 4500  # up to this many.
SHORTEST_ROUND = 100  # Fewer are no more than a first population and its children.
TELLING_ROUND = 1000  # A round with fewer may well find nothing, and ends no doubt.
SAME = 0.005  # A round that changes the answer by less than this in F ends the doubt.
ASKED_FOR = "you asked for a population, so local searches may not be enough"


class Task(Protocol):
    """What a method is asked for. Each step may use all that the landscape has seen."""

    def answer(self, ends: Ends) -> Designs | None:
        """A first answer in as few calls as may be, if the task has a quick one."""
        return None

    def checked(self, ends: Ends) -> Designs:
        """The exact answer, which has stood the task's own checks."""

    def bettered(self, answer: Designs) -> Designs:
        """The answer, or whatever better designs the run has seen."""

    def aims(self) -> list[Subproblem]:
        """The subproblems that the answer solves, if they are few."""
        return []


def follow(land: Landscape, task: Task) -> Designs:
    """The task's answer. If the calls run out, it is the best so far."""
    ev = land.ev
    before = ev.calls
    # 1. Locate the front's ends, and take every scale from there.
    ends = located(land)
    allowed = MOST_CALLS - (ev.calls - before if land.is_widened else 0)

    # 2. Answer.
    answer = task.answer(ends)

    # 3. Check the ends, and then the answer. Barriers that show only near the answer
    # call for a second look at the ends.
    for _ in range(2):
        ends = confirm(land, ends)
        was_thorough = land.has_barriers
        if land.doubt or ev.spent:
            break
        answer = task.checked(ends)
        if land.doubt or land.has_barriers == was_thorough:
            break

    # 4. Widen, if a check has raised doubt.
    if land.doubt and not ev.spent:
        with ev.aside(allowed):
            ends, answer = _widened(land, task, ends, answer)
    if answer is None:
        answer = task.checked(ends)
    if land.doubt and not ev.spent:
        ev.leave_in_doubt(land.doubt)
    return task.bettered(answer)


def located(land: Landscape) -> Ends:
    """The ends. If local searches find nothing feasible, a population tries first."""
    with suppress(InfeasibleError):
        return locate(land)
    land.distrust("local searches found no feasible design")
    land.is_widened = True
    widen(land, None, [], _round(land))
    return locate(land)


def _widened(
    land: Landscape, task: Task, ends: Ends, answer: Designs | None
) -> tuple[Ends, Designs | None]:
    """The ends and the answer, after rounds of a population search and step 3.

    A task with no quick answer waits until a round has left the ends where they were.
    """
    land.is_widened = True
    quiet = 0  # The latest rounds that changed nothing.
    while (calls := _round(land)) >= SHORTEST_ROUND and not land.ev.spent:
        widen(land, ends, task.aims(), calls)
        earlier = ends.anchors if answer is None else answer
        ends = confirm(land, ends)
        if answer is not None:
            answer = task.checked(ends)
        is_same = _is_same(land, earlier, ends.anchors if answer is None else answer)
        if is_same and (land.ev.spent or calls < TELLING_ROUND):
            break
        quiet = quiet + 1 if is_same else 0
        # Where gradients cannot help, a round finds less, and it takes two to tell.
        if quiet == (2 if land.has_steps.any() else 1):
            break
    if quiet:
        land.doubt = ""
    return ends, answer


def _round(land: Landscape) -> int:
    """The calls of one round's population. It leaves some for the local searches."""
    left = land.ev.cap - land.ev.calls
    return int(min(PER_VARIABLE * land.n, LONGEST_ROUND, left / 2))


def _is_same(land: Landscape, first: Designs, second: Designs) -> bool:
    """Whether two answers reach equally far, and the first lies nowhere behind."""
    before, after = land.scaled(first), land.scaled(second)
    changes = [
        np.abs(before.min(axis=0) - after.min(axis=0)).max(),
        np.abs(before.max(axis=0) - after.max(axis=0)).max(),
        max((design - after).min(axis=1).max() for design in before),
    ]
    return max(changes) < max(SAME, 3 * land.noise_level)
