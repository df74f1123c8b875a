"""Seeded networks as large as real ones: one rural feeder, and a whole utility."""
