"""Keep slow imports between runs."""

from swopt.formats.cache.store import cached

__all__ = ["cached"]
