"""The cases that the command is run on."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
FAULTS = ROOT / "tests/reference/faults"
SETTINGS = ROOT / "tests/reference/settings"
DISTANCE = SETTINGS / "distance/case.json"


def changed(folder: Path, change) -> Path:
    """The distance case, after `change` has edited its JSON."""
    data = json.loads(DISTANCE.read_bytes())
    change(data)
    path = folder / "case.json"
    path.write_text(json.dumps(data), encoding="utf-8")
    return path
