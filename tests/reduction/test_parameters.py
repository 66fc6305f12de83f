"""Reductions against the model that made their measurements."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from relayset.grid._linetest import DcTest, Instrument, LineTest, PerKm, Section, ShortingLead
from relayset.reduction._plan import plan_of
from relayset.reduction._reduce import reduce
from relayset.reduction._solution import Solution
from relayset.runtime._wire_linetest import linetest_message, read_linetest, read_reduction, reduction_message
from tests.reduction.lines import DOUBLE, SINGLE, Model, cable, changed, measure, record

SHORT = ("coupling_capacitance", "coupling_inductance")


def assert_recovers(positive, zero, model):
    for sequence, found in ((1, positive), (0, zero)):
        assert found.z_unbiased_ohm_per_km == approx(model.z(sequence), rel=1e-6)
        assert found.y_us_per_km == approx(0.1j * math.pi * model.c(sequence), rel=1e-6)


@pytest.mark.parametrize("seed", range(120))
def test_generated_lines_from_1_to_1500_km_and_cables(seed):
    rng = random.Random(seed)
    if seed % 4 == 0:
        model = cable(10 ** rng.uniform(-0.5, 1.9), rng.uniform(0.01, 0.4), rng.uniform(120, 450))
    else:
        km, l1 = (10 ** rng.uniform(0, 3), rng.uniform(600, 1500), 1500 - seed)[seed % 4 - 1], rng.uniform(0.82, 1.35)
        c1, m = 11.3 / l1 * rng.uniform(1, 1.06), rng.uniform(0.4, 1.0)  # waves at 0.96 to 0.99 of light's speed
        c0 = c1 * rng.uniform(0.5, 0.75)
        model = Model(km, rng.uniform(0.008, 0.03 if km > 300 else 0.6), 0.05, l1 + m, m, c0, (c1 - c0) / 3)
    delta = rng.choice((0, 2.5, 5, 7.5, 10))
    result = reduce(record(model, at=sorted({50 - delta, 50 + delta})))
    found = result.parameters
    assert_recovers(found.positive, found.zero, model)
    conductor = (found.conductor.l_mh_per_km, found.conductor.m_mh_per_km, found.conductor.c0_pf_per_km)
    assert conductor == approx((model.self_mh, model.m, 1000 * model.c0), rel=1e-5)
    assert [finding.kind for finding in result.findings if finding.severity != "info"] == []


def test_the_pi_has_the_lines_own_chain_matrix():
    model = Model(900, r=0.02)
    found = reduce(record(model, at=(50,))).parameters.zero
    chain = model.chain(50, 1)
    a, b = chain[0, :3].sum(), chain[0, 3:].sum()
    assert (found.pi_z_ohm, 1e-6 * found.pi_y_us) == approx((b, (a - 1) / b))


def test_table_3_overstates_the_resistance():
    found = reduce(record(Model(40), at=(40, 60))).parameters.positive
    assert found.z_ohm_per_km.real == approx(0.118 * 25 * (1 / 40 + 1 / 60))


@pytest.mark.parametrize("km", [5, 90, 700])
def test_coupling_by_the_two_phase_method(km):
    found = reduce(record(Model(km), tests=DOUBLE)).parameters.coupling
    assert (found.m_mh_per_km, found.c_pf_per_km) == approx((0.78, 9 * 450), rel=1e-6)
    assert found.z0m_ohm == approx(3 * km * complex(0.05, 0.1 * math.pi * 0.78), rel=1e-6)


def test_coupling_by_8_4_agrees_on_a_short_line_whichever_way_the_current_counts():
    test = record(Model(8), tests=DOUBLE + SHORT)
    for sign in (1, -1):
        rows = tuple(replace(m, i=(sign * m.i[0],)) if m.test in SHORT else m for m in test.measurements)
        found = reduce(replace(test, measurements=rows)).parameters
        assert tuple(getattr(found.coupling_short, name) for name in found.coupling.__slots__) == approx(
            (0.78, 9 * 450, found.coupling.z0m_ohm), rel=1e-3
        )


def test_the_shorting_lead_is_taken_out():
    model, lead = Model(3), ShortingLead(r_ohm=0.02, x_ohm=0.03, earth_r_ohm=0.1, earth_x_ohm=0.01)
    test = record(model, tests=SINGLE + DOUBLE + SHORT, lead=0.02 + 0.03j, earth=0.1 + 0.01j, shorting_lead=lead)
    found = reduce(test).parameters
    assert_recovers(found.positive, found.zero, model)
    assert (found.coupling.m_mh_per_km, found.coupling_short.m_mh_per_km) == approx((0.78, 0.78), rel=1e-4)


@pytest.mark.parametrize("unknown", range(3))
def test_one_section_of_a_mixed_line_is_solved(unknown):
    parts = [replace(part, rg=0) for part in (cable(2), Model(30), cable(5, 0.06, 150))]

    def section(k, part):
        z1, z0 = part.z(1), part.z(0)
        values = (z1.real, z1.imag, z0.real, z0.imag, part.c(1), part.c(0))
        known = None if k == unknown else PerKm(**dict(zip(PerKm.__slots__, values, strict=True)))
        return Section(kind="overhead" if k == 1 else "cable", length_km=part.km, known=known)

    result = reduce(record(*parts, sections=tuple(section(*pair) for pair in enumerate(parts))))
    assert_recovers(result.parameters.section_positive, result.parameters.section_zero, parts[unknown])
    chain = np.linalg.multi_dot([part.chain(50, 1) for part in parts])
    assert result.parameters.zero.pi_z_ohm.imag == approx(chain[0, 3:].sum().imag, rel=1e-4)
    assert {finding.kind for finding in result.findings} >= {"mixed_line"}
    assert all(finding.severity == "info" for finding in result.findings)


def test_a_source_that_drifts_between_the_two_tests():
    model = Model(200)
    test = record(model)
    drifted = measure([model], "positive_open", 45.2)
    found = reduce(changed(test, 1, frequency_hz=45.2, u=drifted.u, i=drifted.i)).parameters
    assert found.positive.y_us_per_km == approx(0.1j * math.pi * model.c(1), rel=1e-5)


def test_annex_b_errs_by_a_third_of_the_square_of_the_angle():
    """tanh x / x = 1 − x² / 3 + …"""
    model = Model(100)
    quick = reduce(record(model, at=(50,))).annex_b[0]
    squared = abs(model.z(1)) * 1e-7 * math.pi * model.c(1) * 100**2
    assert (quick.z_error_pct, quick.y_error_pct) == approx((100 * squared / 3,) * 2, rel=0.01)


def test_dc_resistance():
    """Phases of 1.0, 1.1 and 1.2 Ω, formulas (2) and (3)."""
    dc = DcTest(r_ab_ohm=2.15, r_bc_ohm=2.35, r_ca_ohm=2.25, lead_ohm=0.05, temperature_c=30, conductor="copper")
    result = reduce(LineTest(line="L", length_km=10, dc=dc))
    assert result.parameters.dc.r20_ohm == approx([r / 1.0382 for r in (1.0, 1.1, 1.2)])
    assert "dc_unbalance" in {finding.kind for finding in result.findings}


def test_uncertainty_agrees_with_a_monte_carlo_trial():
    instrument = Instrument(u_pct=0.5, i_pct=0.3, u_deg=0.1, i_deg=0.05, ct_pct=0.2, ct_deg=0.1)
    test = record(Model(600, r=0.02), instrument=instrument, length_pct=1)
    result, rng, plan = reduce(test), np.random.default_rng(1), plan_of(test)
    trials = []
    for _ in range(1500):
        errors = {
            name: rng.uniform(-1, 1, 3) @ (0.005, 0.003, 0.002)
            + 1j * np.radians(rng.uniform(-1, 1, 3) @ (0.1, 0.05, 0.1))
            for name in SINGLE
        }
        readings = [replace(one, z_ohm=one.z_ohm * np.exp(errors[one.test])) for one in result.readings]
        found = Solution(replace(test, length_km=600 * rng.uniform(0.99, 1.01)), plan, readings).parameters
        trials.append((found.positive.z_ohm_per_km, found.zero.pi_z_ohm, found.k0))
    stated = np.array(
        [result.uncertainty.positive.z_ohm_per_km, result.uncertainty.zero.pi_z_ohm, result.uncertainty.k0]
    )
    for part in (np.real, np.imag):
        assert part(stated) == approx(2 * part(trials).std(axis=0), rel=0.06)


def test_a_test_and_its_result_cross_the_wire_unchanged():
    dc = DcTest(r_ab_ohm=9.4, r_bc_ohm=9.4, r_ca_ohm=9.4, temperature_c=0, conductor="acsr")
    test = record(Model(40), tests=SINGLE + DOUBLE + SHORT, dc=dc, shorting_lead=ShortingLead(), system_hz=50)
    assert read_linetest(linetest_message(test)) == test
    assert read_reduction(reduction_message(reduce(test))) == reduce(test)
