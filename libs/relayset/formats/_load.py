"""A case from a file."""

import json
from os import PathLike
from pathlib import Path

from relayset.formats._parse import parse_case
from relayset.grid import Case


def load_case(path: str | PathLike[str]) -> Case:
    return parse_case(json.loads(Path(path).read_bytes()))
