"""Local searches by sequential quadratic programming, and what rests on them."""
