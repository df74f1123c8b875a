"""One run: split into feeders, solve, settle shared ties, gather the result."""
