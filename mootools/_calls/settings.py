"""Carrying the values in the user's modules over to another process.

A function in a module is pickled by its name, and the other process imports that
module afresh. So after `rig.LOAD = 1000` it would still run with the file's LOAD.
"""

import os
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from .digest import digest

# With the process's id, this tells it from its forks and from those of other machines.
_PROCESS = secrets.token_hex(8)
_applied: set[str] = set()


class Settings(NamedTuple):
    """Values of the sender's modules and classes: each one's digest and pickle."""

    sender: tuple[str, int]
    mark: str
    values: list[tuple[str, bytes]]

    @classmethod
    def of(cls, model: Callable[..., Any]) -> "Settings":
        """The values that this model reads, as they are here and now."""
        values = []
        for owner, name in dict.fromkeys(digest(model).settings):
            home = owner.__name__ if isinstance(owner, ModuleType) else owner.__module__
            value = vars(owner)[name]
            if home == "__main__" or isinstance(value, ModuleType):
                continue  # cloudpickle sends what a script or notebook defines whole.
            # What cannot be sent, such as an open file, is made anew by the import.
            with suppress(Exception):
                values.append(
                    (digest(value).text, cloudpickle.dumps((owner, name, value)))
                )
        return cls((_PROCESS, os.getpid()), secrets.token_hex(8), values)

    def apply(self) -> None:
        """In another process, set those values that differ there; once for each run."""
        if self.sender == (_PROCESS, os.getpid()) or self.mark in _applied:
            return
        for wanted, pickled in self.values:
            owner, name, value = pickle.loads(pickled)
            if name not in vars(owner) or digest(vars(owner)[name]).text != wanted:
                with suppress(AttributeError):  # The members of an Enum cannot be set.
                    setattr(owner, name, value)
        _applied.add(self.mark)
