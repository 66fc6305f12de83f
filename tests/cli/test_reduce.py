"""Expected values are those of tests/reference/linetests, which come from an exact multi-conductor line model."""

import json
from math import cos, radians

import pytest

from tests.documents.reading import Page, filled_rows, strict_json, workbook
from tests.formats.linetests.samples import FULL, REFERENCE

OVERHEAD = REFERENCE / "overhead-110kv"


def agree(found, expected, tolerance):
    """Each error is judged against the size of its complex value. r, rg and cm are parts of such values."""
    z1, z0 = (complex(*expected[sequence]["z_ohm_per_km"]) for sequence in ("positive", "zero"))
    sizes = {"r_ohm_per_km": abs(z1), "rg_ohm_per_km": abs(z0 - z1) / 3}
    sizes["cm_pf_per_km"] = expected["conductor"]["cm_pf_per_km"] or expected["conductor"]["c0_pf_per_km"]

    def check(found, expected, name):
        if isinstance(expected, dict):
            return all(check(found[key], value, key) for key, value in expected.items())
        if isinstance(expected, list) and len(expected) == 2:
            found, expected = complex(*found), complex(*expected)
        assert found == pytest.approx(expected, rel=tolerance, abs=tolerance * sizes.get(name, 0)), name
        return True

    return check(found, expected, "")


def saved(tmp_path, data):
    (tmp_path / "test.json").write_text(json.dumps(data))
    return tmp_path / "test.json"


@pytest.mark.parametrize("case", sorted(REFERENCE.iterdir()), ids=lambda case: case.name)
def test_reference(run, case):
    code, out, err = run("reduce", case / "test.json", "--json", "--strict")
    assert (code, err) == (0, "")
    expected = json.loads((case / "expected.json").read_text())
    assert agree(strict_json(out), expected, 2e-4 if case.name == "waveforms" else 1e-6)


def test_meter_readings_give_the_same_line(run, tmp_path):
    data = json.loads((OVERHEAD / "test.json").read_text())
    for m in data["measurements"]:
        u, i = m.pop("u"), m.pop("i")
        m["u_v"], m["i_a"] = [size for size, _ in u], [size for size, _ in i]
        m["p_w"] = [v * a * cos(radians(x - y)) for (v, x), (a, y) in zip(u, i, strict=True)]
    found = strict_json(run("reduce", saved(tmp_path, data), "--json").out)
    assert agree(found, json.loads((OVERHEAD / "expected.json").read_text()), 1e-5)


def test_json_keys(run, tmp_path):
    found = strict_json(run("reduce", saved(tmp_path, FULL), "--json", "--lang", "zh").out)
    assert {"line", "uncertainty", "readings", "frequencies", "annex_b", "phasing", "findings"} <= found.keys()
    assert found["induced"] == FULL["induced"]
    assert found["readings"][0]["u"] == [pytest.approx(phasor) for phasor in FULL["measurements"][0]["u"]]
    assert "coupling_short" not in found
    assert not found["phasing"][0]["message"].isascii()


@pytest.mark.parametrize(("lang", "words"), [("en", "Positive-sequence reactance x1"), ("zh", "正序电抗 x1")])
def test_summary_and_documents(run, tmp_path, lang, words):
    code, out, err = run("reduce", OVERHEAD, "--out", tmp_path, "--lang", lang)
    assert code == 0
    assert "0.39270" in next(line for line in out.splitlines() if words in line)
    assert "line-test.html" in err
    page = Page((tmp_path / "line-test.html").read_text("utf-8"))
    assert f"{words} 0.39270" in page.text
    assert not page.links and "script" not in page.tags
    rows = filled_rows(workbook((tmp_path / "line-parameters.xlsx").read_bytes()).worksheets[0])
    assert next(row[1] for row in rows if row[0] == words) == pytest.approx(0.392699082)
    assert (tmp_path / "line-parameters.json").read_text("utf-8") == run(
        "reduce", OVERHEAD, "--json", "--lang", lang
    ).out


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_the_report_holds_every_part_and_keeps_text_as_text(run, tmp_path, lang):
    text = '=1+1<script>alert("x")</script>'
    shorts = [
        {"test": test, "frequency_hz": hertz, "z_ohm": z}
        for hertz in (40, 60)
        for test, z in (("coupling_inductance", [4.3, 0.431 * hertz]), ("coupling_capacitance", [0, -441e3 / hertz]))
    ]
    data = FULL | dict.fromkeys(("line", "crew", "note"), text) | {"measurements": FULL["measurements"] + shorts}
    assert run("reduce", saved(tmp_path, data), "--out", tmp_path / "out", "--lang", lang).code == 0
    page = Page((tmp_path / "out" / "line-test.html").read_text("utf-8"))
    assert text in page.text and "script" not in page.tags
    clauses = ("4.5", "5.1.2", "5.3.2", "6.2 (3)", "7.2 (4)", "8.2 (8)", "8.4.2 (13)", "9.3 (16)", "10.6", "B.3", "C.6")
    assert [clause for clause in clauses if clause not in page.text] == []
    cells = [
        c for sheet in workbook((tmp_path / "out" / "line-parameters.xlsx").read_bytes()) for r in sheet for c in r
    ]
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}


def test_a_record_of_dc_alone(run, tmp_path):
    code, out, _ = run("reduce", saved(tmp_path, {k: FULL[k] for k in ("line", "length_km", "dc")}), "--out", tmp_path)
    assert code == 0
    assert "DC resistance at 20 °C, A" in out


def test_strict_fails_on_an_error(run, tmp_path):
    crossed = [{"method": "insulation", "phase": "a", "far_open": 0, "far_earthed": 0}]
    path = saved(tmp_path, FULL | {"phasing": crossed})
    assert (run("reduce", path).code, run("reduce", path, "--strict").code) == (0, 1)


def test_a_missing_test_is_named_and_nothing_is_written(run, tmp_path):
    path = saved(tmp_path, FULL | {"measurements": FULL["measurements"][:3]})
    code, out, err = run("reduce", path, "--out", tmp_path / "out")
    assert (code, out) == (2, "")
    assert "zero_open" in err
    assert not (tmp_path / "out").exists()


def test_template(run, tmp_path):
    path = tmp_path / "t.xlsx"
    assert run("template", "--linetest", path, "--lang", "zh").code == 0
    assert workbook(path.read_bytes()).sheetnames[:3] == ["试验概况", "交流测量", "直流电阻"]
    assert "--force" in run("template", "--linetest", path).err
    assert "line is missing" in run("reduce", path).err
