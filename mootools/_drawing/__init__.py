"""Plots of plain tables and arrays. Importing a module from here loads matplotlib.

Read `style.py` first: it has the colours, the sizes and the strokes that every figure
shares. `designs.py` draws results and ranked tables with them.
"""
