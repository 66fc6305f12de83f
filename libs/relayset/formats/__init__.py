"""Cases in files: workbooks, CSV folders, JSON and YAML. Only the names in `__all__` are public."""

from relayset.formats._load import load_case
from relayset.formats._save import save_case

__all__ = ["load_case", "save_case"]
