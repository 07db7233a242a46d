"""Martínez-Iranzo et al. (2009): the normal constraint methods, and ε-MOGA.

| equation | is | in |
|---|---|---|
| 1, 2 | the multi-objective problem | _core/problem.py: Problem |
| 3 | the Pareto set | _core/fronts.py: nondominated |
| 4, 5 | the anchors | _gradient/anchors.py: find_anchors |
| 6, 7, 8, 9, 10 | utopia, nadir, scaling and edges | utopia_plane.py: through |
| 11, 13, 14 | the grid | utopia_plane.py: cells |
| 12, 22 | its points | utopia_plane.py: points |
| 15, 16, 17, 18 | a point's subproblem | _methods/nnc_solvers.py: BySqp |
| 19, 20, 24, 25 | ENNC's matrix T | utopia_plane.py: through |
| 21 | WNNC's enlarged plane | utopia_plane.py: through |
| 23 | the quartic | problems/_martinez.py: quartic |
| 26 | a design's box | archive.py: position |
| 27, 28 | the ε-Pareto set, and its size | archive.py: Archive |
| 29 | the GA's selection | _population/ga.py: _selected_places |

The loop of Appendix B is in `epsilon_moga.py`. The subproblem and the GA of Appendix A
lie outside this folder, since we changed both, and their modules say how. The notebook
wnnc/01_normal_constraint solves equations 15 to 18 as they are printed.
"""
