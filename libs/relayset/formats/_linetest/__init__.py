"""A line test's record in files: JSON, YAML, a workbook, or a zip file of one of these with its waveforms."""

from relayset.formats._linetest._data import linetest_data
from relayset.formats._linetest._load import load_linetest, load_linetest_bytes, parse_linetest

__all__ = ["linetest_data", "load_linetest", "load_linetest_bytes", "parse_linetest"]
