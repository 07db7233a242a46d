"""The three papers' methods as published, with a folder for each paper.

Each folder's `__init__.py` says where every numbered equation is. Whatever a paper
leaves open is labelled a reconstruction. What we add is in `_methods/`.
"""
