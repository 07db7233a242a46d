"""Martínez-Iranzo et al. (2009): the normal constraint methods, and ε-MOGA.

| equation | is | in |
|---|---|---|
| 1, 2 | the multi-objective problem | _core/problem.py: Problem |
| 3 | the Pareto set | _core/fronts.py: nondominated |
| 4, 5 | the anchors | _gradient/anchors.py: confirm |
| 6, 7, 8, 9 | utopia, nadir and scaling | utopia_plane.py: through |
| 10 | the plane's edges | utopia_plane.py: normal_constraints |
| 11, 13, 14 | the grid | utopia_plane.py: cells |
| 12, 22 | its points | utopia_plane.py: points |
| 15, 16, 18 | a point's subproblem | normal_constraint.py: solve_by_sqp |
| 17 | the normal constraints | utopia_plane.py: normal_constraints |
| 19, 20, 24, 25 | ENNC's matrix T | utopia_plane.py: through |
| 21 | WNNC's enlarged plane | utopia_plane.py: through |
| 23 | the quartic | problems/_martinez.py: quartic |
| 26 | a design's box | archive.py: box |
| 27, 28 | the ε-Pareto set, and its size | archive.py: Archive |
| 29 | the GA's selection | _population/variation.py: selected_places |

The GA of Appendix A is in `ga.py`, and the loop of Appendix B in `epsilon_moga.py`.
The GA's operators lie outside this folder, since our own GA uses them too.
"""
