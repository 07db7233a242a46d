"""Which model gave an output: the name that is kept with every record and result.

| name | means |
|---|---|
| version:mesh 3 | The user's word, from `Problem(version=)`. |
| 5f0c…e1 | The model's digest, which saw all of it. |
| 5f0c…e1?8a2b | A digest that did not. Each run adds a mark of its own. |
| old:… | Records of a journal from before each had a name. |
| (empty) | Rows of a table that does not say. |

Only records with the very name of the present model are trusted without a call.
"""

import secrets

from .._core.problem import Problem
from .digest import digest

VERSION = "version:"
OLD = "old:"
UNKNOWN = ""
MARK_BYTES = 4  # Enough that no two runs on one journal share a mark.

# A model that counts its calls, or fills a cache, changes its own digest as it runs.
# This maps such later digests to the one that it began with.
_began_as: dict[str, str] = {}


def _digest_of(problem: Problem) -> tuple[str, bool]:
    # A choice that is an object brings its own data into the model.
    objects = [choice.objects() for choice in problem.space.choices.values()]
    found = digest(problem.model, [values for values in objects if values])
    return found.text, found.whole


def name_of(problem: Problem) -> str:
    """The name of the problem's model as it is now."""
    if problem.version is not None:
        return f"{VERSION}{problem.version}"
    text, whole = _digest_of(problem)
    if whole and text not in _began_as:
        return text
    return f"{_began_as.get(text, text)}?{secrets.token_hex(MARK_BYTES)}"


def note_own_changes(problem: Problem, name: str) -> None:
    """After a run of the model of this name, note what it has made of itself."""
    if problem.version is None:
        text, _ = _digest_of(problem)
        if text != digest_in(name):
            _began_as[text] = digest_in(name)


def digest_in(name: str) -> str:
    return name.partition("?")[0]


def was_edited(then: str, now: str) -> bool:
    """Whether the names show a change in the model's code or data."""
    if then == UNKNOWN or then.startswith(OLD):
        return False
    return digest_in(then) != digest_in(now)
