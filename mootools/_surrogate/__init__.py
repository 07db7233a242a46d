"""A stand-in for the model, fitted to the designs evaluated so far."""
