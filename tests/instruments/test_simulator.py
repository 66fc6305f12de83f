"""The simulated line against the long-line equations, and through each driver."""

import cmath
import subprocess
from contextlib import closing
from math import pi

import pytest

from relayset.formats._linetest import load_linetest
from relayset.grid._linetest import TESTS
from relayset.instruments._plan import test_number as number
from relayset.instruments._roster import load_roster
from relayset.instruments._simulator._line import SimulatedLine, signals
from relayset.instruments._source import connect
from relayset.reduction._reduce import reduce
from relayset.runtime._wire_linetest import read_linetest
from tests.support.broker import until
from tests.support.platform import RELAYSET


@pytest.mark.parametrize("length_km", [1, 30, 1500])
@pytest.mark.parametrize(
    ("sequence", "z", "c_nf", "share"),
    [
        ("positive", 0.13 + 0.4j, 9.1, 1),
        ("double_zero", (0.3 + 1.25j + 0.15 + 0.7j) / 3, 3 * (5.6 - 1.5), 2),
        ("double_positive", (0.3 + 1.25j - 0.15 - 0.7j) / 3, 3 * (5.6 + 1.5), 1),
    ],
)
def test_the_conductors_give_each_mode_its_long_line_impedances(length_km, sequence, z, c_nf, share):
    line = SimulatedLine(length_km=length_km, r0m_ohm_per_km=0.15, x0m_ohm_per_km=0.7, c0m_nf_per_km=1.5)
    y = 2j * pi * 50 * c_nf * 1e-9
    zc, tanh = cmath.sqrt(z / y), cmath.tanh(cmath.sqrt(z * y) * length_km)
    for end, expected in (("short", zc * tanh), ("open", zc / tanh)):
        tone = signals(line, f"{sequence}_{end}", 50, 1).tone
        assert share * tone[0] / tone[len(tone) // 2] == pytest.approx(expected, rel=1e-6)


def run(desk, tests, **fields):
    test = desk.start(tests=map(number, tests), **fields)
    for step in range(len(test.steps) + 1):
        desk.confirm(step)
        test = desk.rested()
    return read_linetest(test.linetest)


def test_all_ten_tests_give_the_coupling_by_both_methods(desk):
    linetest = run(desk, TESTS)
    found = reduce(linetest).parameters
    assert found.coupling.z0m_ohm == pytest.approx(30 * (0.15 + 0.7j), rel=5e-3)
    for coupling in (found.coupling, found.coupling_short):
        assert (coupling.m_mh_per_km, coupling.c_pf_per_km) == pytest.approx((0.7 / 3 / (0.1 * pi), 4500), rel=5e-3)
    assert (linetest.instrument.u_pct, linetest.measurements[0].distortion_pct) == pytest.approx((0.05, 0.3))


@pytest.mark.parametrize("desk", ["modbus"], indirect=True)
def test_pick_up_spoils_a_reading_at_the_system_frequency_only(desk):
    at_45, at_50 = run(desk, ["zero_short"], frequencies_hz=[45, 50]).measurements
    assert 3 * at_45.u[0] / at_45.i[0] == pytest.approx(30 * (0.3 + 1.25j * 0.9), rel=2e-3)
    assert 3 * at_50.u[0] / at_50.i[0] != pytest.approx(30 * (0.3 + 1.25j), rel=0.05)


@pytest.mark.parametrize("desk", ["modbus"], indirect=True)
def test_field_mistakes_show_in_the_readings(desk):
    desk.bench.faults |= {"reversed_ct", "far_end_earthed"}
    reading, _ = run(desk, ["zero_open"], frequencies_hz=[45, 55]).measurements
    assert 3 * reading.u[0] / reading.i[0] == pytest.approx(-30 * (0.3 + 1.25j * 0.9), rel=2e-3)


def test_the_command_prints_an_instruments_file_that_reaches_it(tmp_path):
    file = tmp_path / "instruments.yaml"
    with file.open("w") as output:
        process = subprocess.Popen([*RELAYSET, "simulate", "--scpi-port=0", "--modbus-port=0"], stdout=output)
    try:
        until(lambda: "simulator-modbus" in file.read_text("utf-8"))
        for instrument in load_roster(file).values():
            with closing(connect(instrument)) as driver:
                assert not driver.is_on()
    finally:
        process.terminate()
    assert process.wait(60) == 0


def test_the_command_exports_the_line_that_a_file_describes(tmp_path):
    (line := tmp_path / "line.yaml").write_text("line: 东湖线\nlength_km: 12\nx1_ohm_per_km: 0.38\n", "utf-8")
    subprocess.run(
        [*RELAYSET, "simulate", "--line", line, "--export", tmp_path / "out"], check=True, capture_output=True
    )
    linetest = load_linetest(tmp_path / "out")
    assert (linetest.line, len(linetest.measurements)) == ("东湖线", 8)
    assert reduce(linetest).parameters.positive.z_ohm_per_km.imag == pytest.approx(0.38, rel=1e-3)
