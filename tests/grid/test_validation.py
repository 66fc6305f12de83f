"""Each mistake in a clean case gives one message, at the cell that holds it."""

import pytest

from relayset.formats._parse import parse_case
from relayset.grid._validation._draft import MAX_PROBLEMS
from tests.formats.samples import refused, sample, spots

LINE = {"id": "L4", "from_bus": "A", "to_bus": "B", "length_km": 20, "x1_ohm": 8, "x0_ohm": 24}
UNIT = {"id": "T2", "hv_bus": "B", "lv_bus": "N", "rated_mva": 20, "vector_group": "YNd11", "uk_hl_pct": 10.5}
RELAY = {"id": "R2", "line": "L1", "bus": "A", "functions": ["zero_sequence"], "ct_ratio": "600/5"}
SPARE = {"buses": [{"id": "X", "nominal_kv": 10}]}


def coupling(a, b, ohm, **more):
    return {"id": a + b, "line_a": a, "line_b": b, "x0m_ohm": ohm} | more


REFUSED = [
    ({"lines": {"to_bus": "B22"}}, "lines 1 to_bus", 'Did you mean "B2"'),
    ({"lines": [LINE | {"id": "S"}]}, "lines 4 id", "already used at sources, row 1"),
    ({"buses": [{"id": "F", "nominal_kv": 35}]}, "buses 7 id", "already used"),
    ({"lines": {"to_bus": "M"}}, "lines 1 to_bus", "nominal_kv"),
    (
        {"lines": [LINE | {"to_bus": "X"}], "buses": [{"id": "X", "nominal_kv": 110, "base_kv": 110}]},
        "lines 4 to_bus",
        "base_kv",
    ),
    ({"switches": {"to_bus": "B"}}, "switches 1 to_bus", "Both ends"),
    ({"buses": {"base_kv": 11.5}}, "buses 1 base_kv", "far from"),
    ({"sources": {"x1_max_ohm": 9}}, "sources 1 x1_max_ohm", "swapped"),
    ({"lines": {"r1_ohm": -1}}, "lines 1 r1_ohm", "cannot be -1"),
    ({"mutuals": {"x0m_ohm": 24}}, "mutuals 1 x0m_ohm", "24 Ω"),
    ({"mutuals": {"x0m_ohm": 13, "a_end": 0.5, "b_end": 0.5}}, "mutuals 1 x0m_ohm", "bounds it at 12 Ω"),
    ({"mutuals": {"r0m_ohm": 1}}, "mutuals 1 r0m_ohm", "impossible"),
    ({"mutuals": {"line_b": "L1"}}, "mutuals 1 line_b", "itself"),
    ({"mutuals": {"a_start": 1}}, "mutuals 1 a_start", "no length"),
    ({"mutuals": [coupling("L2", "L1", 5)]}, "mutuals 2 line_b", "already coupled"),
    # With L2 and L4 uncoupled the least eigenvalue is 24 - √(12² + 22²), below 0.
    ({"lines": [LINE], "mutuals": [coupling("L1", "L4", 22)]}, "mutuals 2 x0m_ohm", "impossible together"),
    ({"lines": [LINE | {"x0_ohm": None}]}, "lines 4 x0_ohm", 'earthed at "S"'),
    ({"transformers": {"mv_neutral": "earthed"}}, "lines 3 x0_ohm", 'earthed at "T"'),
    ({"mutuals": [coupling("L1", "L3", 1)]}, "lines 3 x0_ohm", "coupled"),
    ({"transformers": {"vector_group": "YNd11"}}, "transformers 1 vector_group", "two windings"),
    ({"transformers": {"uk_ml_pct": None}}, "transformers 1 uk_ml_pct", "needs"),
    ({"transformers": {"uk_hl_pct": 40}}, "transformers 1 uk_hm_pct", "No transformer"),  # √40 > √10.5 + √6.5
    ({"transformers": {"pk_hl_kw": 180_000}}, "transformers 1 pk_hl_kw", "load loss"),
    ({"transformers": {"traction": "vv"}}, "transformers 1 traction", "two windings"),
    ({"transformers": {"lv_neutral_r_ohm": 5}}, "transformers 1 lv_neutral_r_ohm", "no neutral"),
    ({"transformers": [UNIT | {"uk_hm_pct": 10}]}, "transformers 2 uk_hm_pct", "two-winding"),
    ({"transformers": [UNIT | {"hv_bus": "N", "lv_bus": "B"}]}, "transformers 2 lv_bus", "out of order"),
    ({"transformers": [UNIT | {"vector_group": "Yzn11"}]}, "transformers 2 x0_zigzag_pct", "zigzag"),
    (
        {"transformers": {"vector_group": "YNa0yn0", "hv_neutral": "open"}, "study": {"z0_over_z1": 3}},
        "transformers 1 lv_neutral",
        "not supported",
    ),
    ({"modes": {"out": ["L9"]}}, "modes 1 out", '"L9"'),
    ({"modes": {"earthed": ["T"]}}, "modes 1 earthed", "in the table transformers"),
    ({"modes": {"out": ["K"]}}, "modes 1 close", "opens and closes"),
    ({"relays": {"bus": "B2"}}, "relays 1 bus", "not an end"),
    ({"buses": {"junction": True}}, "relays 1 bus", "junction"),
    ({"relays": [RELAY]}, "relays 3 functions", "already has"),
    ({"relays": {"ct_primary_a": 1}}, "relays 1 ct_secondary_a", "CT ratio"),
    ({"relays": {"vt_primary_kv": 10}}, "relays 1 vt_primary_kv", "does not suit"),
    ({"pins": {"function": "overcurrent"}}, "pins 1 function", "has no overcurrent"),
    ({"pins": {"stage": 4}}, "pins 1 stage", "only 3"),
    ({"pins": {"time_s": None}}, "pins 1 primary", "sets nothing"),
    ({"pins": {"primary": 10, "secondary": 1}}, "pins 1 secondary", "Both"),
    ({"pins": sample()["pins"]}, "pins 2 stage", "already set"),
    ({"limits": {"device": "R1"}}, "limits 1 device", "exactly one"),
    ({"limits": [{"device": "R3", "max_reach_ohm": 5}]}, "limits 2 max_reach_ohm", "does not apply"),
    ({"uncoordinated": {"other": "R1"}}, "uncoordinated 1 other", "itself"),
    ({"uncoordinated": {"other": "L1"}}, "uncoordinated 1 other", "no relay or transformer"),
    ({"overrides": {"value": 1.2}}, "overrides 1 value", "0.05 to 1"),
    ({"overrides": {"coefficient": "phase_lien"}}, "overrides 1 coefficient", "phase_line"),
    (
        {"overrides": {"coefficient": "load_angle_deg", "value": 50}, "study": {"load_line_angle_deg": 50}},
        "overrides 1 value",
        "tilt",
    ),
    ({"study": {"time_step_s": 0}}, "study None time_step_s", "0.01 to 5"),
    ({"study": {"load_angle_deg": 50, "load_line_angle_deg": 45}}, "study None load_angle_deg", "tilt"),
    ({"sources": None, "generators": None, "modes": None}, "sources None None", "no source"),
]

WARNED = [
    ({"sources": {"x0_min_ohm": 3}}, "sources 1 x0_max_ohm", "swapped"),
    (SPARE, "buses 7 id", "always dead"),
    ({"sources": {"x0_max_ohm": None, "x0_min_ohm": None}}, "sources 1 x0_max_ohm", "no earth path"),
    ({"sources": {"x1_max_ohm": 0.04}}, "sources 1 x1_max_ohm", "per-unit"),
    ({"generators": {"xd2_pu": 2}}, "generators 1 xd2_pu", "unusual"),
    ({"lines": {"x1_ohm": 0.4}}, "lines 1 x1_ohm", "0.02 Ω/km"),
    ({"lines": {"r1_ohm": 20}}, "lines 1 r1_ohm", "swapped"),
    ({"mutuals": {"a_end": 0.5}}, "mutuals 1 a_end", "10 km and 20 km"),
    (
        SPARE | {"transformers": [UNIT | {"lv_bus": "X", "vector_group": "YNy0"}]},
        "transformers 2 x0_magnetising_pct",
        "infinite",
    ),
    (
        SPARE | {"transformers": [UNIT | {"lv_bus": "X", "vector_group": "Yyn0"}]},
        "transformers 2 x0_magnetising_pct",
        "infinite",
    ),
    ({"relays": {"ct_secondary_a": 2}}, "relays 1 ct_secondary_a", "1 A or 5 A"),
    ({"limits": {"bus": "F"}}, "limits 1 bus", "no effect"),
]


def assert_one(problems, spot, words):
    assert [" ".join(map(str, found)) for found in spots(problems)] == [spot]
    assert words in problems[0].say()


def test_the_sample_is_clean():
    case = parse_case(sample())
    assert (case.warnings, case.lines[2].x0_ohm) == ((), None)


@pytest.mark.parametrize(("changes", "spot", "words"), REFUSED)
def test_refused(changes, spot, words):
    assert_one(refused(parse_case, sample(**changes)), spot, words)


@pytest.mark.parametrize(("changes", "spot", "words"), WARNED)
def test_warned(changes, spot, words):
    assert_one(parse_case(sample(**changes)).warnings, spot, words)


def test_all_faults_are_listed_at_once_in_order():
    data = sample(relays={"line": "?"}, sources={"x1_max_ohm": 9}, lines={"length_km": "far"}, study={"outages": "all"})
    assert [problem.table for problem in refused(parse_case, data)] == ["sources", "lines", "relays", "study"]


def test_checking_stops_at_the_limit():
    problems = refused(parse_case, sample(buses=[{"id": f"X{n}"} for n in range(MAX_PROBLEMS + 100)]))
    assert (len(problems), problems[-1].message.en) == (MAX_PROBLEMS + 1, "Checking stopped after 5000 faults.")


def test_z0_over_z1_estimates_only_what_is_needed_and_says_so():
    case = parse_case(sample(lines={"x0_ohm": None}, study={"z0_over_z1": 3}))
    assert [line.z0_ohm for line in case.lines] == [3 * (2.5 + 8j), 24j, None]
    assert case.lines[0].measured is False
    assert_one(case.warnings, "lines 1 x0_ohm", "estimated as 3 times")


def test_a_mode_that_closes_an_earth_path_makes_x0_needed():
    tie = {
        "buses": [{"id": "X", "nominal_kv": 35}],
        "earthing_transformers": [{"id": "E2", "bus": "X", "x0_ohm": 30}],
        "switches": [{"id": "K2", "from_bus": "F", "to_bus": "X", "closed": False}],
    }
    assert parse_case(sample(**tie)).lines[2].x0_ohm is None
    assert_one(refused(parse_case, sample(**tie, modes={"close": ["K2"]})), "lines 3 x0_ohm", '"E2"')


def test_couplings_on_separate_stretches_do_not_add():
    """The pair that is impossible side by side, on one half of L1 each."""
    data = sample(lines=[LINE], mutuals=[coupling("L1", "L4", 11, a_start=0.5, b_start=0.5)])
    data["mutuals"][0] |= {"x0m_ohm": 6, "a_end": 0.5, "b_end": 0.5}
    assert len(parse_case(data).mutuals) == 2


def test_a_phase_shift_loop_is_refused_in_the_mode_that_closes_it():
    loop = SPARE | {
        "transformers": [UNIT | {"lv_bus": "X", "vector_group": "YNd1"}],
        "switches": [{"id": "K2", "from_bus": "N", "to_bus": "X", "closed": False}],
    }
    swap = {"id": "swap", "source": "max", "close": ["K2"], "out": ["T2"]}
    assert parse_case(sample(**loop, modes=[swap])).warnings == ()
    (problem,) = refused(parse_case, sample(**loop, modes=[swap | {"out": []}]))
    assert 'In the mode "swap"' in problem.say()
