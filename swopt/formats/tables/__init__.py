"""Cells, numbers, encodings and workbooks: reading and writing tables of any content."""
