"""Carrying the values in the user's modules over to another process.

A function in a module is pickled by its name, and the other process imports that
module afresh. So after `rig.LOAD = 1000` it would still run with the file's LOAD.
"""

import importlib.util
import os
import pickle
import secrets
import sys
from collections import defaultdict
from contextlib import suppress
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from .digest import Digest
from .plain import is_installed

# A value that the model is not seen to read is sent only if it is this small, since
# a pool sends it again with every call.
MOST_UNSEEN_BYTES = 1_000_000

# With the process's id, this tells it from its forks and from those of other machines.
_PROCESS = secrets.token_hex(8)
_applied: set[str] = set()


class _Value(NamedTuple):
    """A pickle of (owner, name, value), and whether the model is seen to read it."""

    pickled: bytes
    is_seen: bool


class ModuleValues(NamedTuple):
    """The values in the sender's modules and their classes, by module."""

    sender: tuple[str, int]
    mark: str
    values: dict[str, list[_Value]]

    @classmethod
    def of(cls, model: Digest) -> "ModuleValues":
        """The values that a model with this digest may read, as they are now."""
        seen = dict.fromkeys(model.settings)
        unseen = [] if model.plain else _all_module_values()
        values = defaultdict(list)
        for owner, name in seen | dict.fromkeys(unseen):
            home = owner.__name__ if isinstance(owner, ModuleType) else owner.__module__
            # cloudpickle sends what a script or notebook defines whole.
            pickled = b"" if home == "__main__" else _pickled(owner, name)
            is_seen = (owner, name) in seen
            if pickled and (is_seen or len(pickled) < MOST_UNSEEN_BYTES):
                values[home].append(_Value(pickled, is_seen))
        return cls((_PROCESS, os.getpid()), secrets.token_hex(8), dict(values))

    def apply(self) -> None:
        """In another process, set those values that differ there; once for each run."""
        if self.sender == (_PROCESS, os.getpid()) or self.mark in _applied:
            return
        _on_import.waiting = dict(self.values)
        if _on_import not in sys.meta_path:
            sys.meta_path.insert(0, _on_import)
        for name in self.values:
            if name in sys.modules:
                _set(_on_import.waiting.pop(name, []))
        _applied.add(self.mark)


def _all_module_values() -> list[tuple[Any, str]]:
    """The owner and the name of every value in the user's loaded modules."""
    found = []
    for name, module in list(sys.modules.items()):
        is_ours = name.partition(".")[0] == "mootools"
        is_from_file = type(module) is ModuleType and vars(module).get("__file__")
        if is_from_file and not is_ours and not is_installed(module.__name__):
            found += [(module, key) for key in vars(module) if not key.startswith("__")]
    return found


def _pickled(owner: Any, name: str) -> bytes:
    """A value with its owner and name; nothing if it is one that the import makes."""
    try:
        value = vars(owner)[name]
        if isinstance(value, ModuleType):
            return b""
        return cloudpickle.dumps((owner, name, value))
    except Exception:  # Such as an open file.
        return b""


def _set(values: list[_Value]) -> None:
    for pickled, is_seen in values:
        try:
            owner, name, value = pickle.loads(pickled)
        except Exception:
            if is_seen:
                raise
            continue
        if _pickled(owner, name) != pickled:
            with suppress(AttributeError):  # The members of an Enum cannot be set.
                setattr(owner, name, value)


class _OnImport:
    """An import hook that sets a module's values as soon as it is loaded.

    So the other process loads only those of the user's modules that the model needs.
    """

    def __init__(self) -> None:
        self.waiting: dict[str, list[_Value]] = {}

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name not in self.waiting:
            return None
        values = self.waiting.pop(name)
        spec = importlib.util.find_spec(name)
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_set(module: ModuleType) -> None:
            execute(module)
            _set(values)

        spec.loader.exec_module = execute_and_set  # type: ignore[method-assign]
        return spec


_on_import = _OnImport()
