"""DL/T 584 7.2.2 and 7.2.3. Expected values are the formulas of Tables 2 and 3, worked in each test."""

import math

import pytest
from pytest import approx

from tests.settings.cases import GD, OC, PD, ZS, Study, line, relay, source, transformer


def chain(ab, bc, function=PD, **more):
    return Study([line("AB", ab), line("BC", bc)], [relay("AB", function), relay("BC", function)], **more)


def test_the_infeed_factor_is_the_least_over_the_modes():
    """A 40 Ω source at B adds (10 + 10) / 40 of the relay's current; at 80 Ω, a quarter."""
    weak = source("B", 40) | {"x1_min_ohm": 80}
    study = chain(10, 20, sources=[source("A"), weak])
    bound = study.decided("AB", PD, 2)
    assert study.value_and_time("AB", PD, 2) == approx((0.8 * 10 + 0.8 * 1.25 * 16, 0.3))
    assert (bound.inputs["K_Z"], bound.evidence.condition.mode, bound.other.id) == (approx(1.25), "min", "BC")


def test_ground_distance_takes_the_smaller_of_the_two_infeed_factors():
    """Formula (4): K_Z1 = 1 + 20 / 20 = 2, and K_Z0 = 1 + 40 / 160 = 1.25."""
    study = chain(10, 20, GD, sources=[source("A"), source("B", 20, 160)])
    assert study["AB", GD, 2].primary == approx(0.7 * 10 + 0.7 * 1.25 * 14)


def test_parallel_neighbours_halve_the_factor():
    lines = [line("AB", 10), line("BC1", 8), line("BC2", 8)]
    study = Study(
        lines,
        [relay(name, PD) for name in ("AB", "BC1", "BC2", "BC1@C", "BC2@C")],
        transformers=[transformer("C", "c")],
    )
    factors = [b.inputs["K_Z"] for b in study["AB", PD, 2].trace.bounds if b.other and b.other.id == "BC1"]
    assert factors == approx([1 - 1 / 2, 1 - 0.9 / 2])  # 1 − x / 2: at the end for stage II, past its range for stage I


def test_a_short_neighbour_moves_stage_2_behind_its_stage_2():
    """0.8 × 10 + 0.8 × 4 = 11.2 is under 1.4 × 10. The neighbour's stage II is 0.8 × 5 + 0.7 × 40."""
    study = chain(10, 5, transformers=[transformer("C", "c")])
    assert study.value_and_time("AB", PD, 2) == approx((8 + 0.8 * 32, 0.6))
    assert [b.value for b in study["AB", PD, 2].trace.bounds if b.status == "set_aside"] == approx([11.2])
    assert not study.found("partial_coordination")


def test_sensitivity_wins_where_no_stage_of_the_neighbour_will_do():
    study = chain(30, 2)
    assert study.value_and_time("AB", PD, 2) == approx((1.3 * 30, 0.6))
    assert study.found("partial_coordination") == [("AB", PD, 2, "BC")]


@pytest.mark.parametrize(("km", "required"), [(19.9, 1.5), (20, 1.4), (50, 1.4), (50.1, 1.3)])
def test_required_sensitivity_follows_the_length(km, required):
    study = Study([line("AB", 10, length_km=km)], [relay("AB", PD)])
    assert study["AB", PD, 2].primary == approx(required * 10)


def test_transformers_in_parallel_count_as_one():
    units = [transformer("B", "b"), transformer("B", "b", id="T2")]
    study = Study([line("AB", 10)], [relay("AB", PD)], transformers=units)
    assert study["AB", PD, 2].primary == approx(0.8 * 10 + 0.7 * 20)
    backup = next(s for s in study["AB", PD, 3].trace.sensitivities if s.rule == "lower_bus")
    assert backup.value == approx(study["AB", PD, 3].primary / (10 + 40))  # with one of them out


@pytest.mark.parametrize(("kind", "k_t"), [("single_phase", 2), ("vv", 3), ("balanced_full", 1)])
def test_traction_transformer(kind, k_t):
    """Formulas (9) and (12)."""
    unit = transformer("B", "b", 90, vector_group="Dd0", traction=kind, hv_neutral=None)
    study = Study([line("AB", 10)], [relay("AB", PD, GD)], transformers=[unit])
    assert study["AB", PD, 2].primary == approx(0.8 * 10 + 0.7 * 90 / k_t)
    assert study["AB", GD, 2].primary == approx(0.7 * 10 + 0.7 * 90 / k_t)


def test_an_earth_fault_behind_an_earthed_transformer_is_measured():
    """Formula (6). With Z0 = Z1 in the transformer, k0 = 2/3 makes it look 1 / (1 + k0) of its size."""
    unit = transformer("B", "H", 40, vector_group="YNyn0", hv_neutral="earthed", x0_magnetising_pct=None)
    study = Study([line("AB", 10)], [relay("AB", GD)], transformers=[unit], buses={"H": {"nominal_kv": 35}})
    bound = study.decided("AB", GD, 2)
    assert (bound.clause, bound.evidence.type) == ("7.2.2.6 b", "1ph")
    assert bound.value == approx(0.7 * (10 + 40 / (1 + 2 / 3)))


def test_stage_1_on_a_tee_stops_short_of_the_nearest_bus_and_of_the_tap():
    lines = [line("AJ", 10), line("JB", 12), line("JC", 4)]
    assert Study(lines, [relay("AJ", PD)])["AJ", PD, 1].primary == approx(0.8 * 14)
    tapped = Study([line("AJ", 2), line("JB", 40)], [relay("AJ", PD)], transformers=[transformer("J", "j", 20)])
    assert tapped["AJ", PD, 1].primary == approx(0.8 * 2 + 0.7 * 20)


def test_infeed_at_a_tee_lengthens_stage_2():
    """The 36 + 4 Ω branch adds half the relay's current beyond the junction."""
    lines = [line("AJ", 10), line("JB", 12), line("JC", 4)]
    study = Study(lines, [relay("AJ", PD)], sources=[source("A"), source("C", 36)])
    assert study["AJ", PD, 2].primary == approx(1.3 * (10 + 1.5 * 12))


def test_coupling_shortens_ground_stage_1():
    """7.2.2.9. With the parallel line out and earthed, Z0 = 30 − 18² / 30."""
    mutual = {"id": "M", "line_a": "AB1", "line_b": "AB2", "x0m_ohm": 18, "measured": True}
    study = Study([line("AB1", 10), line("AB2", 10)], [relay("AB1", GD)], mutuals=[mutual])
    assert study["AB1", GD, 1].primary <= 0.7 * (2 * 10 + 30 - 18**2 / 30) / 5 + 1e-9
    assert study.decided("AB1", GD, 1).clause == "7.2.2.9"
    assert study["AB1", GD, 2].primary == approx(1.4 * (2 * 10 + 30 + 18) / 5, rel=0.1)


def test_stage_1_reaches_into_a_terminal_transformer_only_where_asked_and_terminal():
    lines, units = [line("AB", 10)], [transformer("B", "b")]
    relays = [relay("AB", PD, GD, into_transformer=True)]
    study = Study(lines, relays, transformers=units)
    assert [study["AB", function, 1].primary for function in (PD, GD)] == approx([0.8 * 10 + 0.7 * 40] * 2)
    onward = Study([*lines, line("BC", 10)], [*relays, relay("BC", PD)], transformers=units)
    assert onward["AB", PD, 1].primary == approx(8)
    assert "not_terminal" in onward.causes("AB", PD, 1)


def test_stage_1_of_a_very_short_line_is_off_and_the_relay_upstream_follows_stage_2():
    study = chain(2, 0.4, transformers=[transformer("C", "c")])
    assert not study["BC", PD, 1].enabled
    assert (study.decided("AB", PD, 2).other.stage, study["AB", PD, 2].time_s) == (2, 0.6)


def test_load_bounds_a_circle_and_sets_a_resistance_line():
    load_ohm = 0.9 * 110_000 / (math.sqrt(3) * 400)
    lines, units = [line("AB", 10, 400, r1_ohm=10 / math.tan(math.radians(70)))], [transformer("B", "b", 200)]
    circle = Study(lines, [relay("AB", PD)], transformers=units)
    assert circle["AB", PD, 3].primary == approx(0.7 * load_ohm / math.cos(math.radians(70 - 30)))
    assert circle.found("no_remote_backup") == [("AB", PD, 3, "Tb")]
    quad = Study(lines, [relay("AB", PD, characteristic="quadrilateral")], transformers=units)
    resistance = 0.7 * load_ohm * (math.cos(math.pi / 6) - math.sin(math.pi / 6) / math.tan(math.pi / 3))
    assert quad.extra(("AB", PD, 3), "load_resistance_ohm").value == approx(resistance)
    assert quad["AB", PD, 3].primary == approx(1.2 * (10 / math.sin(math.radians(70)) + 200))


def test_the_extra_stage_backs_up_the_lower_bus():
    relays = [relay("AB", PD, extra_stage=True)]
    study = Study([line("AB", 10, 800)], relays, transformers=[transformer("B", "b", 150)])
    assert study.value_and_time("AB", PD, 4) == approx((1.2 * 160, 2.1))
    assert not study.found("no_remote_backup")
    light = Study([line("AB", 10)], relays, transformers=[transformer("B", "b")])
    assert light.value_and_time("AB", PD, 4) == light.value_and_time("AB", PD, 3)


def test_k0_and_angle_round_as_the_relay_takes_them():
    z1, z0 = complex(3, 10), complex(7, 32)
    lines = [line("AB", 10, r1_ohm=3, r0_ohm=7, x0_ohm=32)]
    exact, rounded = (Study(lines, [relay("AB", GD)], study={"rounding": flag}) for flag in (False, True))
    assert exact.extra(("AB", GD, 1), "k0").value == approx(((z0 - z1) / (3 * z1)).real)
    assert [rounded.extra(("AB", GD, 1), key).value for key in ("k0", "angle_deg")] == [0.7, 73]


def test_against_a_zero_sequence_stage():
    """Formula (10). BC's stage I is 1.3 × 3E / 220 and 3I0 = 3E / (80 + 140 x), so it covers 0.64 of BC.

    The studied fault just inside that is at 0.55.
    """
    study = Study([line("AB", 10), line("BC", 28)], [relay("AB", GD), relay("BC", ZS)])
    assert study.value_and_time("AB", GD, 2) == approx((0.7 * 10 + 0.7 * 0.55 * 28, 0.3))


def test_against_a_zero_sequence_stage_that_covers_its_line():
    """Formula (11), where stage II of BC has just its required sensitivity in the weaker fault type."""
    study = Study([line("AB", 10), line("BC", 10)], [relay("AB", GD), relay("BC", ZS)])
    bound = study.decided("AB", GD, 2)
    assert (bound.clause, study["AB", GD, 2].time_s) == ("7.2.2.7 b", 0.6)
    assert bound.value == approx(
        0.7 * 10 + 0.7 * 1.4 * (170 / 130) * 10
    )  # 1ph over 2ph-earth: (Z1 + 2 Z0) / (2 Z1 + Z0)


def test_swing_blocking():
    """7.1.8: only between two sources, and only stages that a swing can outlast."""
    one = chain(10, 20)
    assert [one["AB", PD, stage].swing_blocking for stage in (1, 2, 3)] == [False] * 3
    two = chain(10, 20, sources=[source("A"), source("B", 40)])
    assert [two["AB", PD, stage].swing_blocking for stage in (1, 2, 3)] == [True, True, False]
    assert (two["AB", PD, 3].time_s, two["BC", PD, 1].swing_blocking) == (1.8, False)
    ring = Study([line("AB", 10), line("BC", 10), line("CA", 10)], [relay("BC", PD)])
    assert ring["BC", PD, 1].swing_blocking is False
    low = chain(4, 6, sources=[source("A", 3), source("B", 9)], kv=35)
    assert low["AB", PD, 1].swing_blocking is False


def test_stage_2_waits_for_breaker_failure_protection():
    assert chain(10, 20, buses={"B": {"breaker_failure_time_s": 0.35}})["AB", PD, 2].time_s == approx(0.65)


def test_a_distance_relay_follows_an_overcurrent_neighbour():
    study = Study([line("AB", 4), line("BC", 12)], [relay("AB", PD), relay("BC", OC)], sources=[source("A", 2)], kv=35)
    assert study.decided("AB", PD, 2).other.function == OC
    assert study["AB", PD, 3].time_s == approx(study["BC", OC, 3].time_s + 0.3)
