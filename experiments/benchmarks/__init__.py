"""The tables of docs/benchmarks.md: `python -m experiments.benchmarks [TABLE ...]`."""
