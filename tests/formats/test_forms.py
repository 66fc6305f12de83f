"""Per-km, per-unit, short-circuit power and conductor types, against the formulas that define them."""

import pytest

from relayset.formats._conductors import ohm_per_km
from relayset.formats._parse import parse_case
from tests.formats.samples import refused, sample, spots

NO_OHMS = dict.fromkeys(("x1_max_ohm", "x0_max_ohm", "x1_min_ohm", "x0_min_ohm"))
BARE_LINE = {"r1_ohm": None, "x1_ohm": None}


def test_defaults_of_the_contract():
    case = parse_case(sample(modes=None, buses=[{"id": "X", "nominal_kv": 500}]))
    assert [bus.base_kv for bus in case.buses] == [115, 115, 115, 37, 10.5, 37, 525]
    assert [(mode.id, mode.source) for mode in case.modes] == [("max", "max"), ("min", "min")]
    assert (case.generators[0].x2_pu, case.relays[0].vt_primary_kv, case.relays[0].vt_secondary_v) == (0.2, 110, 100)


def test_per_km():
    line = parse_case(sample(lines=BARE_LINE | {"r1_ohm_per_km": 0.1, "x1_ohm_per_km": 0.4})).lines[0]
    assert line.z1_ohm == pytest.approx(20 * (0.1 + 0.4j))


def test_per_unit_is_on_100_mva_and_the_base_voltage():
    source = parse_case(sample(sources={"x1_max_ohm": None, "x1_max_pu": 0.04})).sources[0]
    assert source.x1_max_ohm == pytest.approx(0.04 * 115**2 / 100)


@pytest.mark.parametrize("more", [{}, {"r_over_x": 0.3}, {"r1_max_ohm": 1, "r0_max_ohm": 2}])
def test_short_circuit_power_comes_back_from_the_impedances(more):
    powers = {"sk3_max_mva": 2500, "sk1_max_mva": 2200, "sk3_min_mva": 1500, "sk1_min_mva": 1400}
    source = parse_case(sample(sources=NO_OHMS | powers | more)).sources[0]
    z1, z0 = complex(source.r1_max_ohm, source.x1_max_ohm), complex(source.r0_max_ohm, source.x0_max_ohm)
    assert (115**2 / abs(z1), 3 * 115**2 / abs(2 * z1 + z0)) == pytest.approx((2500, 2200))
    assert z1.real == pytest.approx(more.get("r1_max_ohm", more.get("r_over_x", 0) * z1.imag))


def test_missing_min_takes_max_with_a_warning():
    case = parse_case(sample(sources={"x1_min_ohm": None, "x0_min_ohm": None, "r1_max_ohm": 0.5}))
    assert (case.sources[0].r1_min_ohm, case.sources[0].x1_min_ohm, case.sources[0].x0_min_ohm) == (0.5, 5, 6)
    assert spots(case.warnings) == [("sources", 1, "x1_min_ohm"), ("sources", 1, "x0_min_ohm")]


@pytest.mark.parametrize(
    ("conductor", "kv", "r", "x"),
    [  # r = ρ / S. Overhead x is the rule of thumb: 0.40 Ω/km for one conductor, 0.31 for two and 0.28 for four.
        ("LGJ-240/30", 110, 31.5 / 240, 0.40),
        ("jl/g1a－185/25", 35, 31.5 / 185, 0.39),
        ("2×LGJ-400/35", 220, 31.5 / 800, 0.31),
        ("LGJQ-4*400", 500, 31.5 / 1600, 0.28),
        ("YJV22-8.7/15kV-3×240", 10, 18.8 / 240, 0.08),
        ("ZR-YJLW03-64/110-1×630mm²", 110, 18.8 / 630, 0.18),
        ("YJLV-3x120", 10, 31.5 / 120, 0.08),
    ],
)
def test_conductors(conductor, kv, r, x):
    z = ohm_per_km(conductor, kv)
    assert (z.real, z.imag) == (pytest.approx(r), pytest.approx(x, rel=0.04))


def test_a_conductor_gives_a_marked_estimate_and_yields_to_a_given_reactance():
    case = parse_case(sample(lines=BARE_LINE | {"conductor": "LGJ-240/30"}))
    assert case.lines[0].z1_ohm == pytest.approx(20 * ohm_per_km("LGJ-240/30", 110))
    assert (case.lines[0].measured, spots(case.warnings)) == (False, [("lines", 1, "conductor")])
    assert parse_case(sample(lines={"conductor": "anything"})).lines[0].z1_ohm == 2.5 + 8j


@pytest.mark.parametrize("change", [{"ct_primary_a": "800/1"}, {"ct_primary_a": None, "ct_ratio": "800:1"}])
def test_ct_ratio(change):
    relay = parse_case(sample(relays=change | {"ct_secondary_a": None})).relays[0]
    assert (relay.ct_primary_a, relay.ct_secondary_a) == (800, 1)


@pytest.mark.parametrize(
    ("table", "change", "field"),
    [
        ("lines", {"x1_ohm_per_km": 0.3}, "x1_ohm_per_km"),
        ("lines", BARE_LINE, "x1_ohm"),
        ("lines", BARE_LINE | {"conductor": "Drake"}, "conductor"),
        ("lines", BARE_LINE | {"conductor": "LGJ-240", "x0_ohm": None}, "x0_ohm"),
        ("lines", BARE_LINE | {"x1_ohm_per_km": 0.4, "length_km": 0}, "length_km"),
        ("sources", {"x1_max_pu": 0.05}, "x1_max_pu"),
        ("sources", NO_OHMS | {"sk3_max_mva": 1000, "sk1_max_mva": 1600}, "sk1_max_mva"),
        ("sources", NO_OHMS | {"sk3_max_mva": 1000, "sk3_min_mva": 2000}, "sk3_max_mva"),
        ("sources", {"x0_max_ohm": None}, "x0_max_ohm"),
        ("relays", {"ct_secondary_a": None}, "ct_secondary_a"),
        ("relays", {"ct_ratio": "600/1"}, "ct_secondary_a"),
        ("relays", {"ct_primary_a": "600/0"}, "ct_primary_a"),
        ("relays", {"ct_primary_a": None, "ct_secondary_a": None, "ct_ratio": "0/5"}, "ct_ratio"),
    ],
)
def test_refused(table, change, field):
    assert spots(refused(parse_case, sample(**{table: change}))) == [(table, 1, field)]
