"""Pins, limits, loops, rounding and missing data. Expected values follow from the rule that each test names."""

import itertools
import random

import networkx as nx
import pytest
from pytest import approx

from relayset.grid._layout import Layout
from relayset.grid._outages import Outages
from relayset.settings._loops import open_loops
from tests.settings.cases import GD, OC, PD, ZS, Study, grid, line, relay, source, transformer


def chain(**more):
    lines = [line("AB", 10), line("BC", 20), line("CD", 40)]
    return Study(lines, [relay(name, PD) for name in ("AB", "BC", "CD")], **more)


def pin(device, stage, **what):
    return {"device": device, "function": PD, "stage": stage} | what


def test_the_rest_coordinate_with_a_pin():
    study = chain(pins=[pin("BC", 1, primary=12, time_s=0.1), pin("CD", 3, time_s=2.0)])
    assert study.value_and_time("AB", PD, 2) == approx((8 + 0.8 * 12, 0.4))
    assert [study[name, PD, 3].time_s for name in ("CD", "BC", "AB")] == [2.0, 2.3, 2.6]


def test_a_pin_that_breaks_a_rule_is_kept_and_reported():
    study = chain(pins=[pin("AB", 1, primary=11), pin("BC", 2, primary=21), pin("BC", 3, time_s=0.7)])
    assert study.found("overreach") == [("AB", PD, 1, "B")]
    assert study.found("insensitive") == [("BC", PD, 2, None)]
    assert study.found("no_coordination") == [("BC", PD, 3, "CD")]


def test_a_stage_pinned_off_is_not_relied_on():
    study = chain(pins=[pin("BC", 1, enabled=False)])
    assert (study.decided("AB", PD, 2).other.stage, study["AB", PD, 2].time_s) == (2, 0.6)


def test_a_reach_limit_holds():
    study = chain(limits=[{"bus": "A", "stage": 2, "max_reach_ohm": 15}])
    assert (study["AB", PD, 2].primary, study["AB", PD, 2].clause) == (15, "5.5.1")


def test_a_time_limit_is_met_with_stage_2_where_remote_backup_survives():
    """BC's stage II is 0.8 × 20 + 0.8 × 32, so AB keeps 41.3 Ω against the 1.2 × 30 Ω that it needs."""
    study = chain(limits=[{"device": "AB", "max_time_s": 0.6}])
    assert study.value_and_time("AB", PD, 3) == approx((8 + 0.8 * 41.6, 0.6))
    assert not study.found("time_limit") + study.found("no_coordination")


def test_a_time_limit_that_cannot_be_met_is_kept_and_reported():
    lines = [line("AB", 10), line("BC", 20)]
    study = Study(lines, [relay("AB", PD), relay("BC", PD)], limits=[{"bus": "A", "max_time_s": 0.7}])
    assert study["AB", PD, 3].time_s == 0.7
    assert (study.found("time_limit"), study.found("no_coordination")) == ([("AB", PD, 3, None)], [("AB", PD, 3, "BC")])


@pytest.mark.parametrize(
    ("limit", "time_s", "clause"), [(3.0, 2.3, "a"), (2.0, 1.5, "b"), (1.0, 0.9, "c"), (0.8, 0.6, "d")]
)
def test_the_order_of_5_3_4(limit, time_s, clause):
    unit = transformer("B", "b", backup_time_s=2.0, lv_backup_time_s=1.2)
    relays = [relay("AB", GD), relay("bc", OC)]
    study = Study(
        [line("AB", 10), line("bc", 1)], relays, transformers=[unit], limits=[{"bus": "A", "max_time_s": limit}]
    )
    waited = next(bound for bound in study["AB", GD, 3].trace.times if bound.clause.startswith("5.3.4"))
    assert (study["AB", GD, 3].time_s, waited.clause) == (time_s, f"5.3.4 {clause}")


def test_a_supply_transformer_must_outlast_its_feeders():
    """5.3.3."""
    study = Study([line("bc", 1)], [relay("bc", OC)], transformers=[transformer("A", "b", backup_time_s=0.8)])
    assert study.found("time_limit") == [("bc", OC, 3, "Tb")]


def ring(**more):
    lines = [line("AB", 1), line("BC", 1), line("CA", 1)]
    sources = [source("A", 1), source("B", 1.5), source("C", 2)]
    return Study(lines, [relay(name, OC) for name in ("AB", "BC", "CA")], sources=sources, kv=10, **more)


def test_a_loop_is_opened_at_no_loss_where_a_stage_2_will_do():
    study = ring()
    remarks = [remark.rule for name in ("AB", "BC", "CA") for remark in study[name, OC, 3].trace.remarks]
    assert remarks.count("stage_2_opens_loop") == 1
    assert not [row for row in study.found("no_coordination") + study.found("no_remote_backup") if row[2] == 3]


def test_a_loop_is_opened_once_and_the_user_can_choose_where():
    """Each stage II needs the next one's. CA has the weakest infeed."""
    study = ring()
    assert study.found("no_coordination") == [("CA", OC, 2, "AB")]
    assert [study[name, OC, 2].time_s for name in ("CA", "BC", "AB")] == [0.3, 0.6, 0.9]
    named = ring(uncoordinated=[{"device": "AB", "other": "BC", "stage": 2}])
    assert named.found("no_coordination") == [("AB", OC, 2, "BC")]
    assert [named[name, OC, 2].time_s for name in ("AB", "CA")] == [0.3, 0.6]


def test_a_shortened_last_stage_does_not_cost_the_relay_upstream_its_remote_backup():
    """CD's limit leaves it 0.8 × 4 + 0.8 × 7.5 Ω. BC must see 1.2 × 34 Ω, which is more than that allows."""
    lines, relays = [line("AB", 5), line("BC", 30), line("CD", 4), line("DE", 3)], ("BC", "CD", "DE")
    pins = [pin("DE", 2, primary=7.5), pin("DE", 3, time_s=2.0)]
    study = Study(lines, [relay(name, PD) for name in relays], pins=pins, limits=[{"bus": "C", "max_time_s": 1}])
    assert study["CD", PD, 3].primary == approx(9.2)
    assert study["BC", PD, 3].primary == approx(1.2 * 34)
    assert ("BC", PD, 3, "CD") in study.found("partial_coordination")


@pytest.mark.parametrize("seed", range(15))
def test_loops_open_at_the_least_cost(seed):
    """The peer tries every order of the nodes."""
    rng = random.Random(seed)
    costs = {edge: rng.randint(1, 9) for edge in rng.sample(list(itertools.permutations(range(6), 2)), 14)}
    opened = open_loops(costs)
    assert nx.is_directed_acyclic_graph(nx.DiGraph([edge for edge in costs if edge not in opened]))
    orders = itertools.permutations(range(6))
    assert sum(map(costs.get, opened)) == min(sum(c for (a, b), c in costs.items() if o[a] > o[b]) for o in orders)


def test_a_huge_tangle_keeps_every_edge_that_it_can():
    rng = random.Random(1)
    costs = dict.fromkeys(rng.sample(list(itertools.permutations(range(120), 2)), 450), 1.0)
    opened = open_loops(costs)
    kept = nx.DiGraph([edge for edge in costs if edge not in opened])
    assert nx.is_directed_acyclic_graph(kept)
    assert all(nx.has_path(kept, b, a) for a, b in opened)


def test_rounding_goes_to_the_safe_side_and_the_relay_upstream_follows_it():
    """One secondary step is 0.01 × 1100 / 120 Ω."""
    step = 0.01 * 1100 / 120
    study = chain(study={"rounding": True})
    assert study["BC", PD, 1].primary == approx(16 // step * step)
    assert study["CD", PD, 2].primary == approx((52 // step + 1) * step)
    assert study.decided("AB", PD, 2).inputs["Z'_opI"] == study["BC", PD, 1].primary
    assert study["BC", PD, 1].secondary == 1.74


def test_a_coefficient_for_one_device_and_outside_the_standard():
    study = chain(overrides=[{"device": "AB", "coefficient": "phase_line", "value": 0.88}], study={"time_step_s": 0.1})
    assert (study["AB", PD, 1].primary, study["BC", PD, 1].primary) == approx((8.8, 16))
    assert study.found("coefficient") == [(None, None, None, None), ("AB", None, None, None)]


def test_what_cannot_be_set_is_left_out_with_the_reason():
    no_load = Study([line("AB", 10, None)], [relay("AB", PD)])
    assert (sorted(stage for _, _, stage in no_load.stages), no_load.causes("AB")) == ([1, 2], {"no_load"})
    unearthed = source("A") | {"x0_max_ohm": None, "x0_min_ohm": None}
    study = Study([line("AB", 10, x0_ohm=None)], [relay("AB", GD, ZS), relay("AB@B", OC)], sources=[unearthed])
    assert not study.stages
    assert (study.causes("AB"), study.causes("AB@B")) == ({"no_z0", "no_earth_current"}, {"no_current"})


def test_an_estimated_line_is_an_error():
    """7.1.1 b."""
    study = Study([line("AB", 10, measured=False)], [relay("AB", PD)])
    assert [(f.kind, f.severity, f.other) for f in study.result.findings] == [("unmeasured", "error", "AB")]


def test_a_line_with_no_relay_is_looked_through_unless_its_bus_gives_a_time():
    lines, relays = [line("AB", 10), line("BC", 5), line("CD", 20)], [relay("AB", PD), relay("CD", PD)]
    bare = Study(lines, relays)
    assert bare["AB", PD, 2].primary == approx(0.8 * 15 + 0.8 * 16)
    assert bare.found("missing_data") == [("AB", PD, None, "BC")]
    foreign = Study([line("AB", 10), line("BC", 20)], relays[:1], buses={"B": {"line_stage2_time_s": 0.5}})
    assert foreign.value_and_time("AB", PD, 2) == approx((0.9 * 30, 0.8))


def outages(case, sites, kept):
    layout = Layout(case)
    return {(c.out, c.earthed) for c in Outages(layout).around(sites, layout.circuit[kept])}


def test_the_outages_of_7_1_3():
    machines = [{"id": f"G{mva}", "bus": "c", "rated_mva": mva, "xd2_pu": 0.2} for mva in (5, 10, 15)]
    mutual = {"id": "M", "line_a": "BC1", "line_b": "BC2", "x0m_ohm": 15}
    lines = [line("AB", 10), line("BC1", 10), line("BC2", 10)]
    case = grid(lines, [], mutuals=[mutual], generators=machines, transformers=[transformer("C", "c")])
    assert outages(case, "AB", "AB") == {
        ((), ()),
        *(((name,), ()) for name in ("BC1", "BC2", "G15", "G10")),
        *(((), (name,)) for name in ("BC1", "BC2")),
        (("BC1", "BC2"), ()),
        (("G10", "G15"), ()),
    }


@pytest.mark.parametrize(("transfer", "expected"), [(False, {"Tb", "Tc"}), (True, {"Tc"})])
def test_the_earth_can_move_to_a_twin(transfer, expected):
    """7.1.3 e."""
    units = [transformer("B", "b", hv_neutral="earthed"), transformer("B", "c")]
    case = grid([line("AB", 10)], [], transformers=units, study={"neutral_transfer": transfer})
    assert {name for out, _ in outages(case, "AB", "AB") for name in out} == expected
