"""Selection, variation and archives: the parts of the searches that keep a population."""
