"""Read a pandapower network."""

from swopt.formats.pandapower.reader import oberrhein, read_pandapower

__all__ = ["oberrhein", "read_pandapower"]
