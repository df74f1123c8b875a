"""swopt's own tables: networks, plans and catalogues."""

from swopt.formats.native.network import read_native

__all__ = ["read_native"]
