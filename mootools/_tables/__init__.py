"""Tables of designs: reading, ranking and writing them."""
