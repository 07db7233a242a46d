"""What every method takes, calls and returns."""
