"""The load flow against other engines, and its speed: `python -m experiments.voltage`."""
