"""A line test's documents: the report (试验报告), a workbook of its tables, and a summary for the terminal."""

from relayset.documents._linetest_report._views import linetest_lines, linetest_report, linetest_workbook

__all__ = ["linetest_lines", "linetest_report", "linetest_workbook"]
