"""The grids in `tests/reference/settings`. Each expected value there carries its own arithmetic."""

import json
from pathlib import Path

import pytest

from relayset.formats import load_case
from relayset.settings._study import calculate
from relayset.shortcircuit._engine import Engine

FOLDERS = sorted((Path(__file__).parents[1] / "reference" / "settings").iterdir())


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_settings_agree_with_the_reference(folder):
    case = load_case(folder / "case.json")
    found = {(s.device, s.function, s.stage): s for s in calculate(case, Engine(case)).settings}
    for row in json.loads((folder / "expected.json").read_text(encoding="utf-8"))["settings"]:
        setting = found[row["device"], row["function"], row["stage"]]
        assert setting.primary == pytest.approx(row["primary"], rel=1e-4), row
        assert setting.time_s == row["time_s"], row
        assert setting.enabled == row.get("enabled", True), row
