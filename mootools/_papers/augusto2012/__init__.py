"""Augusto, Bennis and Caro (2012): the control function.

| equation | is | in |
|---|---|---|
| 1 | the multi-objective problem | _core/problem.py: Problem |
| 2 | the KKT conditions | control_function.py: KktProgram |
| 3 | scaling by the ideal point | scalarizations.py: ideal_divisor |
| 4 | scaling by the range | scalarizations.py: range_divisor |
| 5 | the weighted sum | scalarizations.py: weighted_sum |
| 6, 7 | the weighted metric | scalarizations.py: weighted_metric |
| 8, 9 | min-max | scalarizations.py: min_max |
| 10 | goal programming | scalarizations.py: goal_programming |
| 11 | the ε-constraint method | scalarizations.py: epsilon_constraint |
| 12, 13, 14 | the control function's NLP | control_function.py: KktProgram |
| 15 | a population's root mean square | stop_rule.py: rms |
| 16 | when NSGA-II stops | stop_rule.py: StopRule |
| 17, 18 | the three quadratics | problems/_augusto.py: quadratics |
| 19, 20, 21 | the cantilever | problems/_augusto.py: cantilever |

The ship of the appendices is in `problems/_augusto.py` too. Of section 3.5, NSGA-II is
in `_population/nsga2.py`, and the others are in `metaheuristics.py`. Our copy of the
paper lacks the displayed equations, so some numbers are inferred from their order.
"""
