"""Our robust form of the control function, which never leaves the Pareto front.

It is a bilevel optimisation. The lower level, `frontier.py`, finds the Pareto design at
a position on the front. The upper level, `descent.py`, minimises the control over those
positions. Read `task.py` first: it has the steps, and `search.py` has each of them.

"Robust" means a safeguarded search here, and not optimisation under uncertainty.
"""
