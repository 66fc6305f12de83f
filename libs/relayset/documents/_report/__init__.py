"""The calculation report (计算书), as HTML that needs no other file and no script."""

from relayset.documents._report._pages import REPORT, report_pages

__all__ = ["REPORT", "report_pages"]
