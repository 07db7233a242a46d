"""Choosing among the rows of a table of designs. Nothing here calls a model.

Read `choose.py` first. It narrows the table to its `candidates.py`, and ranks those
by `scores.py`. `explain.py` puts the pick into words. `pairwise.py` ranks by answers
in place of weights, and `explore.py` offers both on the page in `page/`.
"""
