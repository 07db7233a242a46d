"""Ferreira, Fonseca and Gaspar-Cunha (2007): the weighted stress function method.

| equation | is | in |
|---|---|---|
| 1 | the distance to a reference point | reference_point.py: Preference |
| 2, 3 | the weighted metrics | weighted_metrics.py: weighted_distance |
| 4, 5, 6, 7 | the stress γ, with φ, ψ and ξ | _core/stress.py: stress |
| 8, 9 | the imbalance T | _core/stress.py: stress_imbalance |
| 10 | the fitness DF | wsfm.py: Decision |
| 11 | ZDT1 | problems/_ferreira.py: zdt1 |
| 12 | ZDT2 | problems/_ferreira.py: zdt2 |
| 13 | DTLZ2 | problems/_ferreira.py: dtlz2 |

The stress lies outside this folder, since the searches below it use it too.
"""
