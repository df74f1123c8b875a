"""The seeded generator of feeder12, a synthetic town with the totals of the paper's network."""
