"""Reading tables as people and programs really save them.

Read `read.py` first. It takes a file's cells from `delimited.py` or `workbook.py`,
which find the header with `layout.py`, and turns them into numbers with `cells.py`.
"""
