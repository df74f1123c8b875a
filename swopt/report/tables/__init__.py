"""A result's data files."""
