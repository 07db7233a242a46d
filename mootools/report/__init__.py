"""What the notebooks draw and report with."""
