"""How far a notebook's numbers may drift, as notebooks/tolerances.toml says."""

import tomllib
from typing import Any

from .collection import ROOT
from .text import loosen

FIGURE_TOLERANCE = 0.01  # Of an axis's span, which is about the width of a marker.


class Tolerances:
    """The entries of one notebook. docs/developing.md describes them."""

    def __init__(self, notebook: str) -> None:
        self.entries: dict[str, dict[str, Any]] = {}
        file = ROOT / "notebooks" / "tolerances.toml"
        if file.is_file():
            self.entries = tomllib.loads(file.read_text("utf-8")).get(notebook, {})

    def of_figure(self, name: str) -> float:
        """By what share of an axis each series of this figure may move."""
        return self.entries.get(f"figure {name}", {}).get("tol", FIGURE_TOLERANCE)

    def of_column(self, table: str, column: Any) -> tuple[float, float]:
        """The relative and the absolute tolerance in this column of this table."""
        return _rel_and_tol(self.entries.get(f"table {table}", {}), column)

    def allows_gaps(self, table: str) -> bool:
        """Whether a number of this table may be missing in one run and not another."""
        return self.entries.get(f"table {table}", {}).get("gaps", False)

    def loosen(self, marked: str, known_by: str) -> str:
        """The text with the tolerances of the entry whose words are in `known_by`."""
        for key, entry in self.entries.items():
            kind, _, words = key.partition(" ")
            if kind == "text" and words in known_by:
                return _loosened(marked, entry)
        return marked


def _loosened(marked: str, entry: dict[str, Any]) -> str:
    def allowance(place: int, value: float) -> float:
        rel, tol = _rel_and_tol(entry, place)
        return rel * abs(value) + tol

    return loosen(marked, allowance)


def _rel_and_tol(entry: dict[str, Any], where: Any) -> tuple[float, float]:
    """An entry's two settings for one column, or for one place in a sentence."""
    found = []
    for setting in (entry.get("rel", 0), entry.get("tol", 0)):
        if isinstance(setting, list):
            setting = dict(enumerate(setting))
        found.append(setting.get(where, 0) if isinstance(setting, dict) else setting)
    return found[0], found[1]
