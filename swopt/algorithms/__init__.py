"""Search algorithms and the exact solver."""
