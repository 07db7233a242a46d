"""Selection and variation: the parts of searches that keep a population.

Read `nsga2.py` first. It uses the ranks of `_core/ranking.py` and the operators of
`variation.py`.
"""
