"""Local searches by sequential quadratic programming (SQP), and what rests on them.

Read `landscape.py` first: it is the problem as every search here sees it, and
`scales.py` keeps its scales those of the front. Then `subproblem.py` says what a search
minimises, and `local_search.py` runs one. The anchors, the rays to the front, the test
of dominance and the certificate rest on those.

F always means the objectives as the landscape scales them, and u a design's coordinates
in the window of `window.py`. `sigma` is the standard deviation of the model's noise,
and the noise level is the largest sigma as a share of its term's scale: 0 for an exact
model.

A difference counts as real from k sigma on. We take k = 2 to 5 for one comparison, the
more as a mistake costs more, and k = 10 between the ends of two searches, each of which
gathers the noise of many calls.
"""
