"""The checked, immutable network, and how one is built from rows."""
