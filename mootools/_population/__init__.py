"""Selection, variation and archives: the parts of searches that keep a population.

Read `evolution.py` first. It has the generation loop of NSGA-II, which uses the
ranks of `_core/ranking.py` and the operators of `variation.py`. `ga.py` is the genetic
algorithm behind WNNC, and `archive.py` the archive of ε-MOGA.
"""
