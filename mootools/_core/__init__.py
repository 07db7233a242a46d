"""The plain values that every other folder works with. Nothing here calls a model.

Read `problem.py` first, and then `result.py`: a method takes the one and returns the
other. In between it holds `Designs`, which are points of the box in `space.py`.

Pickled results name the classes and functions of this folder by their modules, so
those must stay importable from where they are.
"""
