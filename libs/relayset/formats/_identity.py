"""The name of a case's content."""

import json
from hashlib import sha256

from relayset.formats._parse import case_data
from relayset.grid._case import Case


def revision_id(case: Case) -> str:
    """64 hex digits. The file's format and language do not count; its name, notes and order of rows do."""
    return sha256(json.dumps(case_data(case), sort_keys=True, separators=(",", ":")).encode()).hexdigest()
