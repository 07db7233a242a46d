"""Plots of plain tables and arrays. Importing a module from here loads matplotlib."""
