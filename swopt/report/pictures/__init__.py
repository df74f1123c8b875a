"""A result's maps and charts."""
