"""Runs side by side: their figures, the keys that differ, and their jobs."""
