"""The table of bus equivalents, against series and parallel sums and against the dense solver."""

import pytest
from pytest import approx

from relayset.formats._parse import parse_case
from relayset.grid._faults import Condition
from relayset.shortcircuit._equivalents import equivalents
from tests.support import dense
from tests.support.grids import random_network


def double_circuit(**tables):
    """A feeds B over two coupled lines; B feeds an unearthed 10 kV bus; nothing feeds D."""
    line = {"from_bus": "A", "to_bus": "B", "length_km": 25, "x1_ohm": 10, "x0_ohm": 30}
    unit = {"id": "T", "hv_bus": "B", "lv_bus": "L", "rated_mva": 40, "vector_group": "Yd11", "uk_hl_pct": 10}
    data = {
        "format": "relayset/1",
        "buses": [{"id": name, "nominal_kv": kv} for name, kv in {"A": 110, "B": 110, "L": 10, "D": 110}.items()],
        "sources": [{"id": "S", "bus": "A", "x1_max_ohm": 4, "x0_max_ohm": 6, "x1_min_ohm": 7, "x0_min_ohm": 9}],
        "lines": [{"id": "one"} | line, {"id": "two"} | line],
        "mutuals": [{"id": "M", "line_a": "one", "line_b": "two", "x0m_ohm": 18}],
        "transformers": [unit],
    }
    return {row.bus: row for row in equivalents(parse_case(data | tables))}


def test_listed_modes_alone():
    """Two lines in parallel are Z1 / 2 and (Z0 + Z0m) / 2."""
    b = double_circuit(study={"outages": "none"})["B"]
    found = [extreme.ohm for extreme in (b.z1_max, b.z1_min, b.z0_max, b.z0_min)]
    assert found == approx([4j + 5j, 7j + 5j, 6j + 24j, 9j + 24j])
    assert (b.z1_max.condition, b.z0_min.condition) == (Condition("max"), Condition("min"))


def test_local_outages_widen_the_range():
    """Beside a line that is out and earthed, Z0 falls to Z0 - Z0m² / Z0."""
    b = double_circuit()["B"]
    found = [extreme.ohm for extreme in (b.z1_max, b.z1_min, b.z0_max, b.z0_min)]
    assert found == approx([4j + 5j, 7j + 10j, 6j + (30 - 18**2 / 30) * 1j, 9j + 30j])
    assert b.z1_max.condition == Condition("max")
    assert b.z0_max.condition == Condition("max", earthed=("one",))
    assert b.z0_min.condition == Condition("min", out=("one",))


def test_unearthed_bus_has_no_z0_and_is_not_counted_while_dead():
    low = double_circuit()["L"]
    assert low.base_kv == 10.5
    assert low.z1_min.ohm == approx(12j * (10.5 / 115) ** 2 + 0.1j * 10.5**2 / 40)
    assert (low.z0_max, low.z0_min) == (None, None)


def test_bus_that_can_lose_its_earth_has_no_largest_z0():
    low = double_circuit(earthing_transformers=[{"id": "Z", "bus": "L", "x0_ohm": 5, "neutral_r_ohm": 10}])["L"]
    assert low.z0_max.ohm == approx(3 * 10 + 5j)
    assert low.z0_min is None


def test_dead_bus_has_no_equivalent():
    dead = double_circuit()["D"]
    assert (dead.z1_max, dead.z1_min, dead.z0_max, dead.z0_min) == (None,) * 4


def dense_ohms(case, bus, condition):
    network = dense.Network(case, case._mode[condition.mode], out=condition.out, earthed=condition.earthed)
    return network.at_bus(bus).z_ohm


@pytest.mark.parametrize("seed", range(20))
def test_extremes_over_the_listed_modes_equal_the_dense_solver(seed):
    case = parse_case(random_network(seed) | {"study": {"outages": "none"}})
    networks = [dense.Network(case, mode) for mode in case.modes]
    table = equivalents(case)
    assert [row.bus for row in table] == [bus.id for bus in case.buses]
    for row in table:
        live = [point.z_ohm for point in (network.at_bus(row.bus) for network in networks) if point.live]
        z1, z0 = ([abs(z[order]) for z in live if z[order] is not None] for order in (1, 0))
        expected = [min(z1, default=None), max(z1, default=None), min(z0, default=None)]
        expected.append(max(z0, default=None) if len(z0) == len(live) else None)
        found = [extreme and abs(extreme.ohm) for extreme in (row.z1_max, row.z1_min, row.z0_max, row.z0_min)]
        assert found == [ohm and approx(ohm, rel=1e-7) for ohm in expected], row.bus


@pytest.mark.parametrize("seed", range(12))
def test_each_extreme_occurs_in_its_condition_and_no_outage_at_the_bus_passes_it(seed):
    case = parse_case(random_network(seed))
    for row in equivalents(case):
        for order, extreme in ((1, row.z1_max), (1, row.z1_min), (0, row.z0_max), (0, row.z0_min)):
            if extreme is not None:
                assert extreme.ohm == approx(dense_ohms(case, row.bus, extreme.condition)[order], rel=1e-7), row.bus
        here = [line.id for line in case.lines if row.bus in (line.from_bus, line.to_bus)]
        here += [unit.id for unit in case.transformers if row.bus in dict(unit.sides).values()]
        for name in here:
            if z1 := dense_ohms(case, row.bus, Condition("min", out=(name,)))[1]:
                assert abs(z1) <= abs(row.z1_min.ohm) * (1 + 1e-7), (row.bus, name)
