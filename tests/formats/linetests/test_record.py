"""Expected values are the input's own, or follow from P = U I cos φ."""

import json
import random
from cmath import rect
from dataclasses import replace
from math import radians

import pytest
import yaml

from relayset.formats._linetest import linetest_data, load_linetest, load_linetest_bytes, parse_linetest
from relayset.grid._linetest import Induced, PerKm, Phasing
from relayset.grid._problems import InputError
from tests.formats.linetests.samples import FULL, REFERENCE, cfg, dat, measured, record, refused, said, zipped


def polar(size, angle):
    return pytest.approx(rect(size, radians(angle)))


def test_every_part_is_read_and_written_back():
    test = parse_linetest(FULL)
    assert test.sections[1].known == PerKm(x1_ohm_per_km=0.19, c1_nf_per_km=160)
    assert test.induced[0] == Induced(kind="voltage_open", phase="a", ac=820, dc=-3)
    assert test.warnings == ()
    data = json.loads(json.dumps(linetest_data(test)))
    assert data | {"measurements": None} == FULL | {"measurements": None}
    for before, after in zip(test.measurements, parse_linetest(data).measurements, strict=True):
        assert (*after.u, *after.i) == pytest.approx((*before.u, *before.i), rel=1e-14)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_yaml(encoding):
    content = yaml.safe_dump(FULL, allow_unicode=True).encode(encoding)
    assert load_linetest_bytes(content, "test.yaml") == parse_linetest(FULL)


@pytest.mark.parametrize(
    "fields",
    [{"z_ohm": [3, 4]}, {"r_ohm": "3 Ω", "x_ohm": 4}, {"z_ohm": 5, "angle_deg": 53.13010235}],
)
def test_impedances(fields):
    found = measured(test="zero_short", **fields)
    assert found.z_ohm == pytest.approx(3 + 4j)
    assert parse_linetest(linetest_data(parse_linetest(record({"test": "zero_short"} | fields)))).measurements == (
        found,
    )


@pytest.mark.parametrize(
    ("test", "fields", "lag"),
    [
        ("positive_short", {"u_v": 100, "i_a": 2, "p_w": 300}, 60),
        ("positive_open", {"u_v": "0.1 kV", "i_a": "2000 mA", "p_w": "0.3 kW"}, -60),
        ("positive_short", {"u_v": [100] * 3, "i_a": [2] * 3, "p_w": [100] * 3}, 60),
        ("positive_short", {"u_v": 100, "i_a": [2] * 3, "p_w": 300}, 60),
        ("positive_open", {"u_v": 100, "i_a": 2, "angle_deg": 75}, 75),
        ("double_positive_short", {"u_v": 100, "i_a": 2, "p_w": 200}, 60),
        ("zero_open", {"u_v": 100, "i_a": 2, "p_w": 0}, -90),
        ("coupling_capacitance", {"u_v": 100, "i_a": 2, "p_w": 100}, -60),
        ("zero_short", {"u": [100, 0], "i": [2, -70], "frequency_hz": "45 Hz"}, 70),
    ],
)
def test_meter_readings(test, fields, lag):
    found = measured(test=test, **fields)
    angles = {3: [0, -120, 120], 2: [0, 180], 1: [0]}[len(found.u)]
    assert list(found.u) == [polar(100, angle) for angle in angles]
    assert list(found.i) == [polar(2, angle - lag) for angle in angles]


def test_power_alone_is_refused_near_a_quarter_wave():
    short = {"test": "zero_short", "u_v": 100, "i_a": 2, "p_w": 50}
    assert "quarter wave" in said(parse_linetest, record(short, length_km=800))
    cable = [{"kind": "cable", "length_km": 150}]
    assert "quarter wave" in said(parse_linetest, record(short, length_km=150, sections=cable))
    assert len(refused(parse_linetest, record(short, short | {"test": "zero_open", "i_a": 3}))) == 2
    assert parse_linetest(record(short | {"angle_deg": -40}, length_km=800)).measurements[0].i == (polar(2, 40),)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "has no readings"),
        ({"u_v": 100, "i_a": 2}, "Nothing gives the angle"),
        ({"u_v": 100, "p_w": 2}, "i_a is missing"),
        ({"u_v": 100, "i_a": 2, "p_w": 700}, "700 W does not fit"),
        ({"u_v": 100, "i_a": 0, "p_w": 0}, "does not fit"),
        ({"u_v": 100, "i_a": [2, 2], "p_w": 70}, "takes 3 of current, and has 2"),
        ({"u": [[1, 0]] * 3, "i": [[1, 0]] * 2}, "takes 3 of current, and has 2"),
        ({"u": [[1, 0]] * 3, "i": [1, 2, 3]}, "[rms, degrees]"),
        ({"u": [[1, "x"]] * 3, "i": [[1, 0]] * 3}, '"x" is not a number'),
        ({"z_ohm": [1, 2], "waveform": "a.cfg"}, "two ways"),
        ({"x_ohm": 2}, "r_ohm is missing"),
        ({"z_ohm": [1, float("nan")]}, "not a number"),
        ({"z_ohm": [1, 2], "distorsion_pct": 1}, 'Did you mean "distortion_pct"'),
        ({"z_ohm": [1, 2], "test": "postive_short"}, "Enter positive_short"),
    ],
)
def test_one_mistake_gives_one_message(fields, words):
    (problem,) = refused(measured, **{"test": "positive_short"} | fields)
    assert words in problem.say()
    assert (problem.table, problem.row) == ("measurements", 1)


def test_all_faults_come_at_once_with_their_places():
    data = {"line": "L", "lenght_km": 4, "measurments": [], "dc": {"r_ab_ohm": 1, "r_bc_ohm": -1, "temperature_c": 9}}
    text = said(load_linetest_bytes, json.dumps(data).encode(), "t.json").splitlines()
    assert len(text) == 4
    assert 'Did you mean "measurements"' in text[0]
    assert 'Did you mean "length_km"' in text[1]
    assert text[2].startswith("t.json, dc, r_bc_ohm: ")
    assert text[3].startswith("t.json, dc, r_ca_ohm: ")


@pytest.mark.parametrize(
    ("content", "file", "words"),
    [
        (b'{"format": "relayset/1", "buses": []}', "t.json", "not the record of a line test"),
        (b'{"format": "relayset-linetest/2", "line": "L", "length_km": 1}', "t.json", "is not known"),
        (b'{"line": "L", "length_km": 1, "length_km": 2}', "t.json", "given twice"),
        (b"t,u\n1,2\n", "t.csv", "template --linetest"),
        (b"PK\x03\x04 cut", "t.zip", "damaged"),
        (zipped({"a.json": b"{}", "b.yaml": b""}), "t.zip", "a.json, b.yaml"),
        (json.dumps(record(*[{}] * 1001)).encode(), "t.json", "more than 1,000 rows"),
    ],
    ids=range(7),
)
def test_whole_files_that_are_refused(content, file, words):
    assert words in said(load_linetest_bytes, content, file)


def test_readings_whose_unit_depends_on_the_row():
    rows = [("insulation", "∞", "0"), ("insulation", ">2 GΩ", "30 kΩ"), ("dc", 0, "150 mA")]
    phasing = [{"method": method, "phase": "A", "far_open": a, "far_earthed": b} for method, a, b in rows]
    found = parse_linetest(record(phasing=phasing)).phasing
    assert found[0] == Phasing(method="insulation", phase="a", far_open=1e6, far_earthed=0)
    assert [(one.far_open, one.far_earthed) for one in found[1:]] == [(2000, 0.03), (0, 0.15)]
    assert "not a reading in A" in said(
        parse_linetest, record(induced=[{"kind": "current", "phase": "a", "ac": "3 V"}])
    )


def test_dc_by_voltmeter_and_ammeter():
    dc = {"u_ab_v": 12, "i_ab_a": 3, "r_bc_ohm": "4100 mΩ", "r_ca_ohm": 4, "temperature_c": "25℃"}
    found = parse_linetest(record(dc=dc)).dc
    assert (found.r_ab_ohm, found.r_bc_ohm, found.temperature_c) == (4, 4.1, 25)


def test_a_zip_holds_the_waveforms():
    files = {f"东郊/{path.name}": path.read_bytes() for path in (REFERENCE / "waveforms").iterdir()}
    packed, loose = load_linetest_bytes(zipped(files), "t.zip"), load_linetest(REFERENCE / "waveforms")
    assert replace(packed, measurements=()) == replace(loose, measurements=())
    assert (packed.measurements[7].waveform.i[0].samples == loose.measurements[7].waveform.i[0].samples).all()
    del files["东郊/zero_open_55.dat"]
    assert "row 8: zero_open_55.dat: The zip file does not hold it" in said(load_linetest_bytes, zipped(files), "t.zip")


def test_waveform_paths(tmp_path, monkeypatch):
    (tmp_path / "Waves").mkdir()
    (tmp_path / "Waves" / "W.CFG").write_text(cfg())
    (tmp_path / "Waves" / "W.dat").write_bytes(dat())
    for name in ("waves\\w.cfg", str(tmp_path / "Waves" / "W.CFG")):
        data = record({"test": "zero_short", "comtrade": name})
        content = json.dumps(data).encode()
        (tmp_path / "test.json").write_bytes(content)
        assert len(load_linetest(tmp_path / "test.json").measurements[0].waveform.time_s) == 4
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            assert "came without this file" in said(load_linetest_bytes, content, str(tmp_path / "test.json"))
            assert "came without this file" in said(parse_linetest, data)
            assert "does not hold it" in said(load_linetest_bytes, zipped({"test.json": content}), "t.zip")


def test_any_damaged_record_gives_a_test_or_a_refusal():
    chance, outcomes = random.Random(1), set()
    odd = [None, "", "x", -1, 0, 1e300, True, [], {}, [[]], [1], [1, 2], [[1, 2]], {"a": 1}, "a", [None, 1], "\0"]
    names = [
        "phase",
        "ub_v",
        "pa_w",
        "p_w",
        "u_v",
        "u_deg",
        "i_deg",
        "z_ohm",
        "r_ohm",
        "angle_deg",
        "comtrade",
        "known",
    ]
    for _ in range(600):
        data = json.loads(json.dumps(FULL | {"measurements": FULL["measurements"][1:3]}))
        for _ in range(chance.randint(1, 3)):
            holders = [data, *(v for v in data.values() if isinstance(v, dict))]
            holders += [row for v in data.values() if isinstance(v, list) for row in v if isinstance(row, dict)]
            holder = chance.choice(holders)
            holder[chance.choice([*holder, *chance.sample(names, 3)])] = json.loads(json.dumps(chance.choice(odd)))
        try:
            outcomes.add(type(parse_linetest(data)).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"LineTest", "refused"}
