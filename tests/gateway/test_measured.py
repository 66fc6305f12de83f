"""What a result does to a case."""

import pytest

from relayset.formats._parse import case_data, parse_case
from relayset.gateway._measured import Placing, revised
from relayset.gateway._refusals import Refusal
from relayset.grid._problems import Text
from relayset.grid._reduction import Notice
from tests.gateway.harness import grid
from tests.gateway.records import result

COUPLED = result(3 + 13j, 8 + 39j, 4 + 22j)
PLAIN = {"x1_ohm": 12, "r0_ohm": 8, "x0_ohm": 38}


def pair(ends="AB", *mutuals, first=PLAIN, km=30, stations="    "):
    """The line L1 from A to B, and L2 between `ends`."""
    lines = [
        {"id": "L1", "from_bus": "A", "to_bus": "B", "length_km": 30} | first,
        {"id": "L2", "from_bus": ends[0], "to_bus": ends[1], "length_km": km} | PLAIN,
    ]
    buses = [{"id": bus, "nominal_kv": 110, "station": at.strip()} for bus, at in zip("ABCD", stations, strict=True)]
    usual = {"line_a": "L1", "line_b": "L2", "x0m_ohm": 5}
    rows = [usual | {"id": f"M{n}"} | mutual for n, mutual in enumerate(mutuals, 1)]
    return parse_case(grid(buses=buses, lines=lines, mutuals=rows, relays=[]))


def take(case, reduction=COUPLED, **changes):
    usual = {"line": "L1", "other_line": "L2", "direction": None, "length_km": 30, "origin": "T1"}
    return revised(case, reduction, Placing(**usual | changes))


def refused(*arguments, **changes):
    with pytest.raises(Refusal) as caught:
        take(*arguments, **changes)
    return caught.value.code


@pytest.mark.parametrize(
    "form",
    [
        PLAIN,
        {"r1_ohm_per_km": 0.1, "x1_ohm_per_km": 0.4, "r0_ohm_per_km": 0.3, "x0_ohm_per_km": 1.2},
        {"conductor": "LGJ-240/30", "x0_ohm": 38},
    ],
)
def test_both_sequences_replace_every_form_and_touch_nothing_else(form):
    before = pair(first=form | {"note": "kept"})
    expected = case_data(before)
    expected["lines"][0] = {"id": "L1", "from_bus": "A", "to_bus": "B", "length_km": 30, "note": "kept"}
    expected["lines"][0] |= {"r1_ohm": 3, "x1_ohm": 13, "r0_ohm": 8, "x0_ohm": 39}
    expected["lines"][0] |= {"measured": True, "origin": "Z1, Z0: T1"}
    assert case_data(take(before, COUPLED, other_line="")) == expected


@pytest.mark.parametrize(
    ("form", "measured"),
    [(PLAIN, None), (PLAIN | {"measured": True}, True), ({"conductor": "LGJ-240/30", "x0_ohm": 38}, False)],
)
def test_one_sequence_leaves_the_other_and_the_flag(form, measured):
    line = take(pair(first=form | {"origin": "design"}), result(3 + 13j, None)).lines[0]
    assert (line.z1_ohm, line.x0_ohm, line.measured, line.origin) == (3 + 13j, 38, measured, "Z1: T1; design")


def test_the_zero_sequence_alone_keeps_the_estimate_by_conductor():
    before = pair(first={"conductor": "LGJ-240/30", "x0_ohm_per_km": 1.2})
    line = take(before, result(None, 8 + 39j)).lines[0]
    assert (line.z1_ohm, line.z0_ohm, line.measured) == (before.lines[0].z1_ohm, 8 + 39j, False)


@pytest.mark.parametrize(
    ("case", "direction", "b_start"),
    [
        (pair("AB"), None, 0),
        (pair("BA"), None, 1),
        (pair("AC"), None, 0),
        (pair("BC"), None, 1),
        (pair("CB"), "same", 0),
        (pair("CD", stations="甲乙乙甲"), None, 1),
        (pair("CD"), "same", 0),
        (pair("CD"), "opposite", 1),
        (pair("CD", {"b_start": 1, "b_end": 0}), None, 1),
        (pair("BA", {}), "opposite", 1),
        (pair("AB", {"line_a": "L2", "line_b": "L1"}), None, 0),
        (pair("BC", {"b_start": 0.25, "b_end": 0.75}, km=60), None, 0.25),
    ],
)
def test_the_pair_gets_one_mutual_that_runs_the_right_way(case, direction, b_start):
    (mutual,) = take(case, direction=direction).mutuals
    assert (mutual.r0m_ohm, mutual.x0m_ohm, mutual.measured, mutual.origin) == (4, 22, True, "Z0m: T1")
    assert (mutual.a_start, mutual.b_start, mutual.b_end) == (0, b_start, 1 - b_start)
    assert mutual.id == ("M1" if case.mutuals else "L1~L2")


def test_a_coupling_alone_leaves_the_lines():
    assert take(pair(), result(None, None, 4 + 22j)).lines == pair().lines


def test_a_coupling_that_cannot_be_placed_is_refused():
    halves = [{"a_end": 0.5, "b_end": 0.5}, {"a_start": 0.5, "b_start": 0.5}]
    assert {
        refused(pair(), other_line=None),
        refused(pair(), other_line="L1"),
        refused(pair("CD")),
        refused(pair("AB"), direction="opposite"),
        refused(pair("BA", {})),
        refused(pair("AB", *halves)),
    } == {"ambiguous_coupling"}


def test_each_other_refusal_has_its_code():
    def notice(severity):
        return result(findings=[Notice(kind="doubt", severity=severity, clause="", message=Text("A doubt.", "存疑。"))])

    assert refused(pair(), notice("error")) == "result_has_errors"
    assert refused(pair(), result(None, None)) == "nothing_measured"
    assert refused(pair(), line="L9") == refused(pair(), other_line="L9") == "unknown_line"
    assert refused(pair(), length_km=31) == refused(pair(km=29)) == "length_differs"
    assert refused(pair(), result(z0m=4 + 60j)) == "invalid_case"
    assert take(pair(), notice("warning"), length_km=30.9).lines[0].length_km == 30
