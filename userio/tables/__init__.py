"""Tables as people and spreadsheets save them, and CSV for them to open."""

from userio.tables.columns import Column
from userio.tables.reading import header_names, parse_numbers, parse_table, read_table
from userio.tables.writing import write_csv

__all__ = ["Column", "header_names", "parse_numbers", "parse_table", "read_table", "write_csv"]
