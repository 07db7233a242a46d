"""What the notebooks draw and report with. It is no part of the public interface.

Read `notebook.py` first: its `Report` shows and saves a notebook's figures, tables
and verdicts. `plots.py` has the shared strokes, and `collection.py` finds the files.
"""
