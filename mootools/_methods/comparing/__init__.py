"""Comparing methods at equal budgets of calls. Read `compare.py` first.

`meter.py` counts what a method spends, `trial.py` makes one run, and `scores.py` judges
it against the truth. `to_pymoo.py` lets pymoo's methods take part.
"""
