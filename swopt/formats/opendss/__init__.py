"""Read an OpenDSS script."""

from swopt.formats.opendss.reader import read_opendss

__all__ = ["read_opendss"]
