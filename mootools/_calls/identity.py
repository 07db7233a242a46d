"""Which model gave an output: the name that is kept with every record and result.

| name | means |
|---|---|
| version:mesh 3 | The user's word, from `Problem(version=)`. |
| 5f0c…e1 | The digest of a plain model. |
| 5f0c…e1?8a2b | That of any other. Each run adds a mark of its own. |
| old:… | Records of a journal from before each had a name. |
| (empty) | Rows of a table that does not say. |

Only records with the very name of the present model are trusted without a call.
"""

import secrets
from functools import cached_property

from .._core.problem import Problem
from .digest import Digest, LargeHashes, digest

VERSION = "version:"
OLD = "old:"
UNKNOWN = ""
MARK_BYTES = 4  # Enough that no two runs on one journal share a mark.

# A model that counts its calls, or fills a cache, changes its own digest as it runs.
# This maps such later digests to the one that it began with.
_began_as: dict[str, str] = {}


class Identity:
    """The `name` of a problem's model at the start of a run, and its `digest`.

    Each large array is hashed once. So a model that changes one as it runs is taken
    for an edited model by the next run.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._large: LargeHashes = {}
        if problem.version is not None:
            self.name = f"{VERSION}{problem.version}"
        elif self.digest.plain and self.digest.text not in _began_as:
            self.name = self.digest.text
        else:
            text = _began_as.get(self.digest.text, self.digest.text)
            self.name = f"{text}?{secrets.token_hex(MARK_BYTES)}"

    @cached_property
    def digest(self) -> Digest:
        return self._digest_now()

    def note_own_changes(self) -> None:
        """At the end of the run, note what the model has made of itself."""
        if self.problem.version is None:
            text = self._digest_now().text
            if text != digest_in(self.name):
                _began_as[text] = digest_in(self.name)

    def _digest_now(self) -> Digest:
        # A choice that is an object brings its own data into the model.
        objects = [choice.objects() for choice in self.problem.space.choices.values()]
        held = [values for values in objects if values]
        return digest(self.problem.model, held, large=self._large)


def digest_in(name: str) -> str:
    return name.partition("?")[0]


def shown_name(name: str) -> str:
    """The user's version as they gave it, or else the digest."""
    return name.removeprefix(VERSION) if name.startswith(VERSION) else digest_in(name)


def was_edited(then: str, now: str) -> bool:
    """Whether the names show a change in the model's code or data."""
    if then == UNKNOWN or then.startswith(OLD):
        return False
    return digest_in(then) != digest_in(now)
