"""What runs that are made by hand need, beyond Bayesian optimisation itself.

`candidates.py` and `narrowing.py` say what can be run, `suspects.py` which entries are
likely slips, and `effects.py` what the runs have taught. `notices.py` tells the user.
"""
