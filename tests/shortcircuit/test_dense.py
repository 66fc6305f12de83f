"""The dense solver earns its place as a check on the engine by agreeing with OpenDSS."""

from functools import cache

import pytest

from relayset.formats._parse import parse_case
from tests.support import dense, reference
from tests.support.compare import assert_amperes
from tests.support.grids import random_network


@pytest.mark.parametrize("name", reference.NAMES)
def test_dense_solver_agrees_with_opendss(name):
    case, faults = reference.load(name)
    network = cache(lambda mode: dense.Network(case, case._mode[mode]))
    assert faults
    for fault, entry in faults:
        if fault.bus is None:
            solution = dense.solve(case, fault)
        else:
            solution = network(fault.mode).at_bus(fault.bus).fault(fault.type, fault.r_ohm)
        reference.check_result(solution, entry, fault)


def test_low_resistance_reference_holds_a_reactance_that_its_case_does_not():
    """Z0 = -U0 / I0 at the fault, from the expected values alone. When they are corrected, drop `_as_solved`."""
    _, faults = reference.load("low-resistance")
    entry = next(entry for fault, entry in faults if (fault.type, fault.bus) == ("1ph", "B"))
    terminal = next(terminal for terminal in entry["terminals"] if terminal["bus"] == "B")
    u0x3_v = 1000 * sum(reference.phasor(terminal[key]) for key in ("ua", "ub", "uc"))
    z0_ohm = -u0x3_v / reference.phasor(entry["i0x3"])
    assert z0_ohm == pytest.approx(4.5j + 3 * complex(10, reference.STRAY_NEUTRAL_OHM), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_many_points_from_one_factoring_equal_each_alone(seed):
    case = parse_case(random_network(seed))
    network = dense.Network(case, case._mode["odd1"])
    cuts = [(line.id, at) for line in case.lines for at in (0.0, 0.4)]
    for cut, point in zip(cuts, network.on_lines(cuts), strict=True):
        together, alone = (found.fault("2ph_ground").terminal_current_a for found in (point, network.on_line(*cut)))
        assert_amperes(together, alone, cut)
