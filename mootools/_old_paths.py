"""The modules by which released pickles name their classes, and where each is now."""

import sys
from importlib import import_module

# Pickle imports a module's parent before the module, so `_choosing` is here too.
MOVED = {
    "_choosing": "_workbench.choosing",
    "_choosing.candidates": "_workbench.choosing.candidates",
    "_choosing.explore": "_workbench.choosing.explore",
    "_choosing.pairwise": "_workbench.choosing.pairwise",
    "_choosing.particles": "_workbench.choosing.particles",
    "_choosing.scores": "_workbench.choosing.scores",
    "_methods.suggest": "_workbench.suggesting.suggest",
}


def keep_old_paths() -> None:
    for old, new in MOVED.items():
        sys.modules[f"mootools.{old}"] = import_module(f"mootools.{new}")
