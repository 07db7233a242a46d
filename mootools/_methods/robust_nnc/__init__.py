"""Our robust form of the normal constraint methods.

Read `sweep.py` first: it walks over the grid. `plane.py` keeps the plane usable when
the anchors are awkward, and `solvers.py` finds the design on each normal.
"""
