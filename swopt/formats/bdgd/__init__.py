"""Read ANEEL's BDGD, the geodatabase that every Brazilian distributor publishes."""

from swopt.formats.bdgd.reader import list_bdgd_feeders, read_bdgd

__all__ = ["list_bdgd_feeders", "read_bdgd"]
