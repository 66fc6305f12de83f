"""The engine against OpenDSS, on every case in `tests/reference/faults`."""

import numpy as np
import pytest

from relayset.shortcircuit import bus_faults
from relayset.shortcircuit._terminals import solve_faults
from tests.support import reference


@pytest.mark.parametrize("name", reference.NAMES)
def test_faults_with_terminals(name):
    case, faults = reference.load(name)
    results = solve_faults(case, [fault for fault, _ in faults])
    assert faults
    for result, (fault, entry) in zip(results, faults, strict=True):
        assert result.fault == fault
        reference.check_result(result, entry, fault)


@pytest.mark.parametrize("name", reference.NAMES)
def test_all_bus_study(name):
    case, faults = reference.load(name)
    studies = {mode.id: bus_faults(case, mode.id) for mode in case.modes}
    bolted = [(fault, entry) for fault, entry in faults if fault.bus is not None and not fault.r_ohm]
    assert bolted
    for fault, entry in bolted:
        study = studies[fault.mode]
        cell = study.buses.index(fault.bus), study.types.index(fault.type)
        found = np.array([study.ia[cell], study.ib[cell], study.ic[cell], study.i0x3[cell]])
        reference.check_currents(found, entry, fault)
