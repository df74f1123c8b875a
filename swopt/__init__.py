"""Least-cost placement of switches on radial distribution feeders."""
