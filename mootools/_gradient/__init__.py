"""Local searches by sequential quadratic programming (SQP), and what rests on them.

Read `landscape.py` first: it is the problem as every search here sees it. Then
`subproblem.py` says what a search minimises, and `search.py` runs one. The anchors,
the lines to the front, the test of dominance and the certificate are built on those.

F always means the objectives as the landscape scales them, and u a point of the unit
box. The "blur" is the model's noise as a share of those scales: 0 for an exact model.
"""
