"""What a plan of investment means to a planner: the order of its work, and how far to trust it."""
