"""The generator of `town`, the small synthetic utility that swopt ships."""
