"""The population with which a search begins."""

from .._calls.evaluator import Evaluator
from .._calls.given import Given, starting_designs
from .._core.designs import Designs


def first_population(ev: Evaluator, size: int, start: Given | None) -> Designs:
    """The designs of `start`, and random ones to make at least `size`."""
    if start is None:
        return ev.sample(size)
    given = starting_designs(ev, "start", start)
    if given.failed.all():
        return ev.sample(size)
    if len(given) < size:
        return given + ev.sample(size - len(given))
    return given
