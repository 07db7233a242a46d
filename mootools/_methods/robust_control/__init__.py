"""Our robust form of the control function, which never leaves the Pareto front.

It is a bilevel optimisation. The lower level, `frontier.py`, finds the Pareto design at
a position on the front. The upper level, `descent.py`, minimises the control over those
positions. Read `search.py` first: it has the five steps.

"Robust" means a safeguarded search here, and not optimisation under uncertainty.
"""
