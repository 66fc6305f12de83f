"""DL/T 584 7.2.1 and 7.2.11. Expected values are the formulas of Tables 1 and 4, worked in each test."""

import math

from pytest import approx

from tests.settings.cases import E_10, E_110, GD, OC, ZS, Study, line, relay, source, transformer


def earth(x1, x0):
    """3I0 of a single-phase fault, and of two phases to earth."""
    return 3 * E_110 / (2 * x1 + x0), 3 * E_110 / (x1 + 2 * x0)


def feeder(*relays, lines=None, **more):
    return Study(lines or [line("AB", 1)], list(relays), sources=[source("A", 0.3)], kv=10, **more)


def test_zero_sequence_takes_the_worse_fault_type_each_way():
    study = Study([line("AB", 10)], [relay("AB", ZS)])
    assert study["AB", ZS, 1].primary == approx(1.3 * max(earth(20, 40)))
    assert study["AB", ZS, 2].primary == approx(min(earth(20, 40)) / 1.4)


def test_zero_sequence_stage_1_is_off_beside_ground_distance():
    study = Study([line("AB", 10)], [relay("AB", ZS, GD)])
    assert (study["AB", ZS, 1].enabled, study["AB", ZS, 2].time_s) == (False, 0.3)


def test_zero_sequence_stage_1_with_the_coupled_line_earthed():
    """7.2.1.4 b: the earthed line takes 18² / 30 Ω off Z0."""
    mutual = {"id": "M", "line_a": "AB", "line_b": "AC", "x0m_ohm": 18, "measured": True}
    study = Study([line("AB", 10), line("AC", 10)], [relay("AB", ZS)], mutuals=[mutual])
    assert study["AB", ZS, 1].primary == approx(1.3 * max(earth(20, 40 - 18**2 / 30)))
    assert study.decided("AB", ZS, 1).evidence.condition.earthed == ("AC",)


def test_zero_sequence_stage_1_with_a_fault_at_the_open_breaker_of_the_parallel_line():
    """7.2.1.4 a, Figure 1 a. The current runs out and back, so the two lines' Z0 is 2 × (60 − 57)."""
    mutual = {"id": "M", "line_a": "AB1", "line_b": "AB2", "x0m_ohm": 57, "measured": True}
    lines = [line("AB1", 2, x0_ohm=60, length_km=20), line("AB2", 2, x0_ohm=60, length_km=20)]
    study = Study(lines, [relay("AB1", ZS)], mutuals=[mutual], sources=[source("A", 10, 1)])
    bound = study.decided("AB1", ZS, 1)
    assert bound.value == approx(1.3 * max(*earth(14, 1 + 6), *earth(12, 1 + 60 - 57**2 / 60)))


def test_zero_sequence_against_ground_distance_stage_1():
    """7.2.1.12: just inside the 0.7 that the neighbour covers, with the larger factor of 7.1.9."""
    study = Study([line("AB", 5), line("BC", 40)], [relay("AB", ZS), relay("BC", GD, ZS)])
    inside = 0.68 * 40
    assert study.value_and_time("AB", ZS, 2) == approx((1.2 * max(earth(15 + inside, 25 + 3 * inside)), 0.3))
    assert "relies_on_distance" in study.causes("AB", ZS, 2)


def test_zero_sequence_stays_off_the_220_kv_side_or_waits_for_it():
    """Table 1, third rows. The relay feeds the fault only through its own earth and generation."""
    unit = transformer("H", "B", 30, vector_group="YNyn0", hv_neutral="earthed")
    buses = {"H": {"nominal_kv": 220, "line_stage2_time_s": 0.5}}
    more = {"sources": [source("A"), source("H", 4000)], "transformers": [unit], "buses": buses}
    study = Study([line("AB", 5)], [relay("AB", ZS)], **more)
    assert study.decided("AB", ZS, 2).evidence.place.bus == "H"
    assert (study["AB", ZS, 2].time_s, study["AB", ZS, 3].time_s) == (0.3, 1.8)
    limited = Study([line("AB", 5)], [relay("AB", ZS)], limits=[{"device": "AB", "max_time_s": 1.0}], **more)
    assert limited["AB", ZS, 3].time_s == 0.8  # 7.2.1.14
    assert "transformer_passed_over" in limited.causes("AB", ZS, 3)


def test_the_last_zero_sequence_stage_clears_unbalance_and_is_at_most_300_a():
    study = Study([line("AB", 10)], [relay("AB", ZS)], transformers=[transformer("B", "b")])
    assert study["AB", ZS, 3].primary == approx(1.3 * 0.1 * E_110 / 60)
    strong = Study([line("AB", 2)], [relay("AB", ZS)], transformers=[transformer("B", "b", 12)])
    assert strong["AB", ZS, 3].primary == approx(1.3 * 0.1 * E_110 / 24)
    assert "resistive_fault" in strong.causes("AB", ZS, 3)


def test_four_stages():
    """7.2.1.5.2 and 7.2.1.6 b: stage III covers the line only where stage II does not."""

    def four(bc):
        return Study([line("AB", 10), line("BC", bc)], [relay("AB", ZS, zero_sequence_stages=4), relay("BC", ZS)])

    long = four(60)
    assert long["AB", ZS, 2].primary == long["AB", ZS, 3].primary == approx(1.1 * long["BC", ZS, 1].primary)
    short = four(10)
    assert short.value_and_time("AB", ZS, 2) == approx((1.1 * short["BC", ZS, 1].primary, 0.3))
    assert short.value_and_time("AB", ZS, 3) == approx((1.1 * short["BC", ZS, 2].primary, 0.6))
    assert short.value_and_time("AB", ZS, 4) == approx((1.1 * short["BC", ZS, 3].primary, 0.9))
    assert not short.found("insensitive")


def test_direction_follows_backfeed():
    """7.1.7. An earthed transformer feeds zero-sequence current back, and no phase current."""
    earthed = transformer("B", "b", hv_neutral="earthed")
    study = Study([line("AB", 10)], [relay("AB", ZS, OC)], transformers=[earthed])
    assert (study["AB", ZS, 2].directional, study["AB", OC, 2].directional) == (True, False)
    assert "earth_backfeed" in study.causes("AB", OC, 3)
    assert not Study([line("AB", 10)], [relay("AB", ZS)])["AB", ZS, 2].directional


def test_a_stage_with_no_direction_coordinates_behind_it():
    """7.2.11.2: the strong source at B drives more through the relay backwards than A does forwards."""
    lines, sources = [line("AB", 2), line("AC", 3)], [source("A", 4), source("B", 0.5)]
    study = Study(lines, [relay("AB", OC, directional=False), relay("AC", OC)], sources=sources, kv=10)
    assert study["AB", OC, 1].primary == approx(1.3 * E_10 / 2.5)
    assert study["AB", OC, 3].time_s == approx(study["AC", OC, 3].time_s + 0.3)


def test_stage_1_rides_through_a_swing():
    """7.1.8 d: 2E across both sources and the line."""
    study = Study([line("AB", 20)], [relay("AB", OC)], sources=[source("A", 5), source("B", 6)])
    assert study["AB", OC, 1].primary == approx(1.3 * 2 * E_110 / 31)


def test_stage_1_of_a_double_circuit_is_set_with_one_line_out():
    """7.2.11.6 a."""
    study = feeder(relay("AB1", OC), lines=[line("AB1", 1), line("AB2", 1)])
    assert study["AB1", OC, 1].primary == approx(1.3 * E_10 / 1.3)


def distribution(**more):
    """2 MVA at 6 %, which is 3.3075 Ω at 10.5 kV."""
    row = {"id": "T", "hv_bus": "B", "lv_bus": "L", "rated_mva": 2, "uk_hl_pct": 6, "vector_group": "Dy11"}
    return {"transformers": [row | {"backup_time_s": 0.5} | more], "buses": {"L": {"nominal_kv": 6}}}


def test_stage_1_into_a_terminal_transformer():
    """7.2.11.6 b, formulas (15) and (16), and the check on inrush."""
    asked = relay("AB", OC, into_transformer=True)
    assert feeder(asked, **distribution())["AB", OC, 1].primary == approx(1.3 * E_10 / (1.3 + 3.3075))
    assert feeder(asked, **distribution(instantaneous_a=2000))["AB", OC, 1].primary == approx(1.1 * 2000)
    inrush = feeder(asked, **distribution(), study={"inrush_multiple": 18})
    assert inrush["AB", OC, 1].primary == approx(18 * 2000 / (math.sqrt(3) * 10))


def test_the_last_stage_waits_for_a_transformer_that_it_sees_through():
    study = feeder(relay("AB", OC), **distribution(backup_time_s=0.9))
    assert study.value_and_time("AB", OC, 2) == approx((1.3 * E_10 / (1.3 + 3.3075), 0.3))
    assert study["AB", OC, 3].time_s == 1.2
    backup = next(s for s in study["AB", OC, 3].trace.sensitivities if s.rule == "lower_bus")
    assert backup.inputs["I_Dmin"] == approx(E_10 / (1.3 + 3.3075))  # behind Dy, one phase carries it in full
    assert feeder(relay("AB", OC), **distribution(backup_time_s=None)).found("missing_data") == [("AB", OC, 3, "T")]


def test_stage_2_follows_pilot_protection():
    """7.2.11.7: past a pilot-protected line only its far end counts."""
    lines = [line("AB", 1), line("BC", 1.5)]
    plain = feeder(relay("AB", OC), relay("BC", OC), lines=lines)
    piloted = feeder(relay("AB", OC), relay("BC", OC, pilot=True), lines=lines)
    assert plain["AB", OC, 2].time_s == 0.6
    assert piloted.value_and_time("AB", OC, 2) == approx((1.1 * E_10 / 2.8, 0.3))


def test_a_two_stage_neighbour_is_followed_at_its_last_stage():
    study = feeder(relay("AB", OC), relay("BC", OC, overcurrent_stages=2), lines=[line("AB", 1), line("BC", 0.5)])
    assert not study["BC", OC, 2].enabled
    assert study.value_and_time("AB", OC, 2) == approx((1.1 * study["BC", OC, 3].primary, 0.9))


def test_voltage_restraint():
    """7.2.11.10. A three-phase fault at B leaves 1 / 1.3 of 10.5 kV, which 7 kV does not see."""
    study = feeder(relay("AB", OC, voltage_restraint=True))
    assert study.extra(("AB", OC, 2), "undervoltage_kv").secondary == approx(70)
    assert study.extra(("AB", OC, 2), "negative_voltage_kv").value == approx(0.6 / math.sqrt(3))
    found = {s.rule: s.value for s in study["AB", OC, 2].trace.sensitivities}
    assert found["undervoltage"] == approx(7 / (10.5 / 1.3))
    assert found["negative_voltage"] == approx(10.5 * 0.3 / 2.6 / 0.6)
    assert "undervoltage" in study.causes("AB", OC, 2)


def test_load_beats_sensitivity():
    """5.4.4."""
    study = feeder(relay("AB", OC), lines=[line("AB", 8, 400)])
    assert study["AB", OC, 2].primary == study["AB", OC, 3].primary == approx(1.2 / 0.95 * 400)
    assert study.found("insensitive") == [("AB", OC, 2, None), ("AB", OC, 3, None)]


def test_a_ring_relay_that_faces_its_source_trips_in_sequence():
    """7.1.6: it has no current for a fault at A until the breaker there opens."""
    lines = [line("AB", 1), line("BC", 1), line("CA", 1)]
    study = feeder(relay("CA", OC), relay("CA@A", OC), lines=lines)
    assert study["CA", OC, 1].primary == approx(1.3 * E_10 / 3.3)
    assert study["CA", OC, 2].primary == approx(math.sqrt(3) / 2 * E_10 / 3.3 / 1.5)
    assert study.decided("CA", OC, 2).evidence.place.opened == ("CA", "A")
    assert "sequential" in {remark.rule for remark in study["CA", OC, 2].trace.remarks}
