"""Each field mistake is made on purpose, and must be named."""

import math
from dataclasses import replace

import pytest

from relayset.grid import InputError
from relayset.grid._linetest import DcTest, Induced, Instrument, PerKm, Phasing, Section
from relayset.reduction._reduce import reduce
from tests.reduction.lines import DOUBLE, SINGLE, Model, cable, changed, record

MODELS = {
    "2 km": Model(2),
    "43 km": Model(43),
    "640 km": Model(640, 0.02, 0.05, 1.45, 0.57, 8.7, 1.5),
    "cable": cable(12),
}
GOOD = record(Model(43))
each_line = pytest.mark.parametrize("test", [record(model) for model in MODELS.values()], ids=MODELS)


def refused(test):
    with pytest.raises(InputError) as caught:
        reduce(test)
    return [(problem.row, problem.message.en) for problem in caught.value.problems]


def one(test):
    ((row, message),) = refused(test)
    return row, message


def kinds(test, *severities):
    return {finding.kind for finding in reduce(test).findings if finding.severity in severities}


@each_line
@pytest.mark.parametrize("row", range(4))
def test_reversed_cts(test, row):
    found, message = one(changed(test, row, i=tuple(-i for i in test.measurements[row].i)))
    assert (found, "reversed" in message, SINGLE[row] in message) == (row + 1, True, True)


@each_line
@pytest.mark.parametrize("row", range(2))
@pytest.mark.parametrize(("signs", "words"), [((1, -1, 1), "CT of phase B is"), ((-1, 1, -1), "CT of phase A and C")])
def test_some_cts_reversed(test, row, signs, words):
    currents = tuple(sign * i for sign, i in zip(signs, test.measurements[row].i, strict=True))
    assert words in one(changed(test, row, i=currents))[1]


@each_line
@pytest.mark.parametrize("row", range(2))
def test_swapped_phases(test, row):
    (ua, ub, uc), (ia, ib, ic) = test.measurements[row].u, test.measurements[row].i
    for change in (
        {"i": (ia, ic, ib)},
        {"u": (ub, ua, uc)},
        {"u": (ua, uc, ub), "i": (ia, ic, ib)},
        {"i": (ib, ic, ia)},
        {"i": (ic, ia, ib)},
    ):
        assert "swapped" in one(changed(test, row, **change))[1]


@each_line
@pytest.mark.parametrize("row", [0, 2])
def test_open_and_short_exchanged(test, row):
    assert "exchanged" in one(changed(changed(test, row, test=SINGLE[row + 1]), row + 1, test=SINGLE[row]))[1]


@each_line
@pytest.mark.parametrize("row", [0, 2])
def test_a_far_end_left_earthed_or_open(test, row):
    short, open_ = test.measurements[row : row + 2]
    found, message = one(changed(test, row + 1, u=short.u, i=tuple(1.01 * i for i in short.i)))
    assert (found, "left earthed" in message) == (row + 2, True)
    found, message = one(changed(test, row, u=open_.u, i=open_.i))
    assert (found, "left open" in message) == (row + 1, True)


def test_one_phase_left_earthed_or_one_lead_open():
    ia, ib, ic = GOOD.measurements[1].i
    assert "phase C draws far more" in one(changed(GOOD, 1, i=(ia, ib, 150j * ic)))[1]
    assert "phase A has almost no current" in one(changed(GOOD, 1, i=(ia / 100, ib, ic)))[1]


def test_one_circuits_ct_reversed():
    test = record(Model(43), tests=DOUBLE)
    first, second = test.measurements[0].i
    assert "CT of circuit II is reversed" in one(changed(test, 0, i=(first, -second)))[1]


@pytest.mark.parametrize("factor", [0.1, 0.6, 1.2, 10])
def test_the_wrong_length(factor):
    (finding,) = (f for f in reduce(replace(GOOD, length_km=43 * factor)).findings if f.severity == "error")
    implied = float(finding.message.en.split()[-3])
    assert (finding.kind, implied) == ("wrong_length", pytest.approx(43, rel=0.03))


@pytest.mark.parametrize("factor", [0.1, 10])
def test_the_wrong_length_of_a_cable(factor):
    assert "wrong_length" in kinds(record(cable(12), length_km=12 * factor), "error", "warning")


def test_a_value_far_from_the_design():
    assert kinds(replace(GOOD, design=PerKm(x1_ohm_per_km=0.4, r1_ohm_per_km=0.12)), "warning") == set()
    assert kinds(replace(GOOD, design=PerKm(x1_ohm_per_km=0.3)), "warning") == {"far_from_design"}


def test_every_missing_test_is_named():
    def without(*rows):
        return refused(replace(GOOD, measurements=tuple(m for k, m in enumerate(GOOD.measurements) if k not in rows)))

    assert without(7) == [(None, "The test zero_open at 55 Hz is missing.")]
    assert [message.split()[2] for _, message in without(4, 5)] == ["positive_short", "positive_open"]
    assert len(refused(record(Model(43), tests=DOUBLE[:2]))) == 4
    assert kinds(record(Model(43), tests=SINGLE[:2]), "warning") == {"incomplete"}


def test_impossible_numbers_are_all_listed():
    dc = DcTest(r_ab_ohm=1, r_bc_ohm=1, r_ca_ohm=5, temperature_c=20)
    test = replace(GOOD, length_km=math.nan, dc=dc, sections=(Section(kind="cable", length_km=1),))
    test = changed(changed(changed(test, 0, u=(1j, 1j)), 2, i=(0j,)), 3, frequency_hz=4500)
    with pytest.raises(InputError) as caught:
        reduce(test)
    fields = [problem.field for problem in caught.value.problems]
    assert fields == ["length_km", "length_km", "r_ab_ohm", "conductor", "u", "i", "frequency_hz"]


def test_annex_c():
    ua, ub, uc = GOOD.measurements[0].u
    assert kinds(GOOD, "error", "warning") == set()
    assert kinds(changed(GOOD, 0, u=(1.035 * ua, ub, uc)), "error") == {"unbalance"}
    assert kinds(changed(GOOD, 2, distortion_pct=3), "error") == {"distortion"}
    assert kinds(replace(GOOD, instrument=Instrument(ct_pct=0.5)), "error") == {"instrument_class"}


def test_a_repeat_that_disagrees():
    again = replace(GOOD.measurements[2], i=(1.1 * GOOD.measurements[2].i[0],))
    assert kinds(replace(GOOD, measurements=(*GOOD.measurements, again)), "error") == {"repeats"}


def test_induction_rules_out_the_power_frequency():
    """4.6."""
    induced = (Induced(kind="voltage_open", phase="a", ac=850),)
    assert kinds(record(Model(43), at=(50,), induced=induced), "error") == {"frequency"}
    assert kinds(record(Model(43), at=(45, 50, 55), induced=induced), "error") == set()


@pytest.mark.parametrize(
    ("method", "far_open", "far_earthed", "outcome"),
    [
        ("dc", 0, 2, "correct"),
        ("dc", 0, 0, "crossed_or_broken"),
        ("dc", 1.5, 2, "earthed"),
        ("insulation", 3000, 0, "correct"),
        ("insulation", 0, 0, "earthed_or_crossed"),
        ("insulation", 3000, 2900, "broken"),
    ],
)
def test_phase_identification(method, far_open, far_earthed, outcome):
    """5.3.1 and 5.3.2."""
    test = replace(GOOD, phasing=(Phasing(method=method, phase="b", far_open=far_open, far_earthed=far_earthed),))
    assert [verdict.outcome for verdict in reduce(test).phasing] == [outcome]
    assert bool(kinds(test, "error")) == (outcome != "correct")


def scaled(test, rows, u=1.0, i=1.0):
    for row in rows:
        one = test.measurements[row]
        test = changed(test, row, u=tuple(u * value for value in one.u), i=tuple(i * value for value in one.i))
    return test


@pytest.mark.parametrize(
    ("test", "kind"),
    [
        (scaled(GOOD, [6], i=0.5), "frequencies_disagree"),
        (scaled(GOOD, [0], i=0.8), "frequencies_disagree"),
        (scaled(GOOD, [2, 3, 6, 7], i=1 / 3), "implausible"),
        (scaled(GOOD, [2, 6], i=10), "implausible"),
        (scaled(GOOD, [0, 1, 4, 5], u=math.sqrt(3)), "implausible"),
        (scaled(GOOD, range(8), i=5), "implausible"),
        (record(Model(43), tests=SINGLE[2:], length_km=430), "implausible"),
        (
            changed(GOOD, 1, i=tuple(k * i for k, i in zip((1, 0.5, 1), GOOD.measurements[1].i, strict=True))),
            "current_unbalance",
        ),
    ],
    ids=["one range", "one ratio", "one phase", "tenfold", "between phases", "every CT", "length", "one CT"],
)
def test_a_wrong_ratio_or_factor_is_an_error(test, kind):
    assert kind in kinds(test, "error")


def test_one_phase_left_earthed_in_the_zero_sequence_open_test():
    short = GOOD.measurements[2]
    assert "left earthed" in one(changed(GOOD, 3, i=(0.6 * short.i[0],)))[1]


@pytest.mark.parametrize(("cable_km", "severity"), [(0.5, "info"), (20, "error")])
def test_a_mixed_line_passes_for_uniform_only_while_its_cable_is_short(cable_km, severity):
    sections = (Section(kind="overhead", length_km=4 * cable_km), Section(kind="cable", length_km=cable_km))
    assert "mixed_line" in kinds(record(Model(4 * cable_km), cable(cable_km), sections=sections), severity)


def test_the_two_phase_tests_must_agree_with_the_single_circuit():
    test = record(Model(43), tests=SINGLE + DOUBLE)
    assert kinds(test, "error", "warning") == set()
    assert kinds(scaled(test, [4, 5, 12, 13], i=2), "error") == {"implausible"}
