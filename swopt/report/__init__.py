"""All that people and scripts see of a result: data files, console tables, pictures and a page."""

from swopt.report.folder import output_paths
from swopt.report.outputs import write_outputs
from swopt.report.tables.sheets import write_import_records

__all__ = ["output_paths", "write_import_records", "write_outputs"]
