"""The faults in `tests/reference/faults`, solved in the phase domain by OpenDSS, and their tolerance."""

import cmath
import json
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from relayset.formats import load_case
from relayset.grid._case import Case
from relayset.grid._faults import Fault

FOLDER = Path(__file__).parents[1] / "reference" / "faults"
NAMES = sorted(path.name for path in FOLDER.iterdir() if path.is_dir())

STRAY_NEUTRAL_OHM = 1.555  # see `_as_solved`

_CURRENTS = ("ia", "ib", "ic", "i0x3")
_VOLTAGES = ("ua", "ub", "uc")


@cache
def load(name: str) -> tuple[Case, list[tuple[Fault, dict]]]:
    """A case, and each of its faults with the expected entry."""
    entries = json.loads((FOLDER / name / "expected.json").read_text(encoding="utf-8"))["faults"]
    keys = ("mode", "type", "bus", "line", "at", "open_at", "r_ohm")
    faults = [(Fault(**{key: entry[key] for key in keys if key in entry}), entry) for entry in entries]
    case = load_case(FOLDER / name / "case.json")
    return (_as_solved(case) if name == "low-resistance" else case), faults


def _as_solved(case: Case) -> Case:
    """The `low-resistance` network as its expected values have it, which is not as its `case.json` does.

    The case gives Z0 = 3 × 10 + j4.5 Ω at bus B. The expected values' own -U0 / I0 there is 30 + j9.16 Ω: their
    neutral resistor has 1.555 Ω of reactance in series. `test_dense.py` shows this from the file alone.
    """
    (unit,) = case.earthing_transformers
    return replace(case, earthing_transformers=(replace(unit, x0_ohm=unit.x0_ohm + 3 * STRAY_NEUTRAL_OHM),))


def phasor(pair: list[float]) -> complex:
    return cmath.rect(pair[0], math.radians(pair[1]))


def _check(found: np.ndarray, entry: dict, keys: Iterable[str], floor: float, where: object) -> None:
    expected = [phasor(entry[key]) for key in keys]
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=floor, err_msg=str(where))


def check_currents(found_a: np.ndarray, entry: dict, where: object) -> None:
    """Each phasor within 0.01 % plus 0.5 A."""
    _check(found_a, entry, _CURRENTS, 0.5, where)


def check_result(result, entry: dict, fault: Fault) -> None:
    """A `FaultResult` or a dense `Solution` against its entry. Voltages are within 0.01 % plus 20 V."""
    check_currents(result.current_a, entry, fault)
    if "terminals" in entry:
        rows = {tuple(terminal): row for row, terminal in enumerate(result.terminals)}
        expected = {(terminal["element"], terminal["bus"]): terminal for terminal in entry["terminals"]}
        assert rows.keys() == expected.keys(), fault
        for end, terminal in expected.items():
            check_currents(result.terminal_current_a[rows[end]], terminal, (fault, end))
            _check(result.terminal_voltage_kv[rows[end]], terminal, _VOLTAGES, 0.02, (fault, end))
