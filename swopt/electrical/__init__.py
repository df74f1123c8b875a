"""Phases and load flow: which islands each tie can take. It knows nothing of plans."""
