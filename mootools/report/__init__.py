"""What the notebooks draw and report with. The only part of the package that knows about matplotlib."""
