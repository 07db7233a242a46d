"""Our robust form of the normal constraint methods.

`sweep.py` walks over the grid, and `plane.py` keeps the plane usable when the anchors
are awkward.

Equations 15 to 18 minimise the last objective under normal constraints. We solve the
equivalent  min max_k (F_k - point_k) / normal_k  of `_gradient/rays.py`. Where the
normal meets the front, the two have the same solution. Where it passes by, this form
ends on the front's edge and not on a dominated design.
"""
