"""Bayesian optimisation: from the designs run so far to those worth running next.

Read `step.py` first: it calls the others in order. The three parts are the textbook's.

1. `gaussian_process/` predicts one output, and `surrogate.py` all of them.
2. `acquisition.py` says what a run of any design is expected to gain.
3. `maximize.py` finds the design of the `domain.py` that gains most.

`stopping.py` says when so little is left to gain that the answer has settled.
`with_surrogate.py` is a loop around the step, and `suggest.py` takes a single one.
"""
