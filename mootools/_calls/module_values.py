"""Carrying the values in the user's modules over to another process.

A function in a module is pickled by its name, and the other process imports that
module afresh. So after `rig.LOAD = 1000` it would still run with the file's LOAD.
"""

import importlib.util
import os
import pickle
import re
import secrets
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from enum import EnumType
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import cloudpickle

STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))

# With the process's id, this tells it from its forks and from those of other machines.
_PROCESS = secrets.token_hex(8)
_applied: set[str] = set()

# Each pickled value of a module, by the names or keys that lead to it from there.
Values = dict[tuple[Any, ...], bytes]


class ModuleValues(NamedTuple):
    """The values in the sender's modules, by module."""

    sender: tuple[str, int]
    mark: str
    values: dict[str, Values]

    @classmethod
    def now(cls) -> "ModuleValues":
        """The values of all the user's loaded modules, since a model may read any."""
        values = {
            name: dict(_values_in(module, name, (), set()))
            for name, module in list(sys.modules.items())
            if _is_users(name)
        }
        return cls((_PROCESS, os.getpid()), secrets.token_hex(8), values)

    def apply(self) -> None:
        """In another process, set those values that differ there; once for each run."""
        if self.sender == (_PROCESS, os.getpid()) or self.mark in _applied:
            return
        _on_import.waiting = dict(self.values)
        if _on_import not in sys.meta_path:
            sys.meta_path.insert(0, _on_import)
        for name in self.values:
            if name in sys.modules:
                _set(sys.modules[name], _on_import.waiting.pop(name, {}))
        _applied.add(self.mark)


def _is_users(name: str) -> bool:
    """Whether a module is the user's own. It may have a library's name."""
    module = sys.modules.get(name)
    package = name.partition(".")[0]
    # cloudpickle sends what a script or notebook defines whole.
    if package in ("mootools", "__main__", "__mp_main__"):
        return False
    if type(module) is not ModuleType or not vars(module).get("__file__"):
        return False
    path = Path(vars(module)["__file__"])
    if {"site-packages", "dist-packages"} & set(path.parts) or path.suffix != ".py":
        return False
    # A library may lie in any folder on the path, as on a cluster.
    is_installed = any(package in _installed_in(folder) for folder in path.parents)
    return not is_installed and not path.is_relative_to(STANDARD_LIBRARY)


@cache
def _installed_in(folder: Path) -> set[str]:
    """The packages that an installer has recorded in this folder."""
    records = b"".join(file.read_bytes() for file in folder.glob("*.dist-info/RECORD"))
    return {name.decode() for name in re.findall(rb"(?m)^\w+", records)}


def _contents(owner: Any) -> Mapping[Any, Any]:
    if isinstance(owner, list | tuple):
        return dict(enumerate(owner))
    return owner if isinstance(owner, dict) else getattr(owner, "__dict__", {})


def _values_in(
    owner: Any, module: str, path: tuple[Any, ...], seen: set[int]
) -> Iterator[tuple[tuple[Any, ...], bytes]]:
    """What a module holds, or a value in it.

    A class or a function is pickled without its attributes, and a value that holds
    such a thing as a lock not at all. So those are sent part by part. The lock itself
    is as the import makes it.
    """
    seen.add(id(owner))
    for name, value in list(_contents(owner).items()):
        is_pythons = str(name).startswith(("__", "_abc_"))
        if is_pythons or isinstance(value, ModuleType | EnumType | property):
            continue
        if not isinstance(name, str | int | float | tuple):  # A key may be a lock too.
            continue
        pickled = _pickled(value)
        if pickled:
            yield (*path, name), pickled
            is_code = isinstance(value, type | FunctionType)
            has_parts = is_code and value.__module__ == module
        else:
            is_plain = isinstance(value, dict | list | tuple | SimpleNamespace)
            maker = type(value).__module__
            has_parts = is_plain or maker == "__main__" or _is_users(maker)
        if has_parts and id(value) not in seen:
            yield from _values_in(value, module, (*path, name), seen)


def _pickled(value: Any) -> bytes:
    try:
        return cloudpickle.dumps(value)
    except Exception:  # Such as an open file.
        return b""


def _set(module: ModuleType, values: Values) -> None:
    for (*path, name), pickled in values.items():
        try:
            owner: Any = module
            for step in path:
                owner = _contents(owner)[step]
            held = _contents(owner)
            if name in held and _pickled(held[name]) == pickled:
                continue
            if isinstance(owner, dict | list):
                owner[name] = pickle.loads(pickled)
            else:
                setattr(owner, name, pickle.loads(pickled))
        except Exception as error:
            place = ".".join(map(str, [module.__name__, *path, name]))
            raise TypeError(
                f"The model cannot be sent to another process as it is, because "
                f"{place} cannot be set there ({error!r}). Set it in the file."
            ) from None


class _OnImport:
    """An import hook that sets a module's values as soon as it is loaded.

    So the other process loads only those of the user's modules that the model needs.
    """

    def __init__(self) -> None:
        self.waiting: dict[str, Values] = {}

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
            _set(module, values)

        spec.loader.exec_module = execute_and_set  # type: ignore[method-assign]
        return spec


_on_import = _OnImport()
