"""From the simulated tester to a stale sheet, over each driver, on one platform of real processes."""

import os
import re
import shutil
import subprocess

import pytest

from tests.support.broker import until
from tests.support.platform import ROOT, Up
from tests.support.tester import DRIVERS, Simulator

KM = 30
Z1, Z0, Z0M = 0.13 + 0.4j, 0.3 + 1.25j, 0.16 + 0.7j  # the simulated line's, in ohms per km
MEASURED = {"1": Z1, "0": Z0, "0m": Z0M}
DOUBLE_CIRCUIT = [
    f"{circuits}{system}_{end}"
    for circuits in ("", "double_")
    for system in ("positive", "zero")
    for end in ("short", "open")
]


def grid():
    """A double circuit with design figures and no mutual, whose second line runs backward; and a feeder apart."""
    design = {"length_km": KM, "x1_ohm_per_km": 0.36, "r0_ohm_per_km": 0.3, "x0_ohm_per_km": 1.1, "max_load_a": 200}
    source = {"x1_max_ohm": 6, "x1_min_ohm": 9, "x0_max_ohm": 8, "x0_min_ohm": 12}
    relay = {"functions": ["phase_distance", "ground_distance"], "ct_primary_a": 600, "ct_secondary_a": 5}
    ends = {"甲线": "AB", "乙线": "BA", "丙线": "CD"}
    return {
        "format": "relayset/1",
        "buses": [{"id": bus, "nominal_kv": 110} for bus in "ABCD"],
        "sources": [{"id": f"S{bus}", "bus": bus} | source for bus in "AC"],
        "lines": [{"id": name, "from_bus": one, "to_bus": other} | design for name, (one, other) in ends.items()],
        "relays": [{"id": "R1", "line": "甲线", "bus": "A"} | relay, {"id": "R2", "line": "丙线", "bus": "C"} | relay],
    }


def ok(response):
    assert response.is_success, response.text
    return response.json()


def awaited(api, path, holds):
    return until(lambda: holds(found := ok(api.get(path))) and found, path)


def ended(api, study):
    return awaited(api, f"/studies/{study}", lambda found: found["finished_at"])["state"]


@pytest.fixture(scope="module")
def simulator(tmp_path_factory):
    values = {f"{part}{n}_ohm_per_km": v for n, z in MEASURED.items() for part, v in (("r", z.real), ("x", z.imag))}
    folder = tmp_path_factory.mktemp("loop") / "data"
    with Simulator(folder, line="甲线", other_line="乙线", length_km=KM, c0m_nf_per_km=1.2, **values) as running:
        yield running


@pytest.fixture(scope="module")
def up(simulator):
    with Up(simulator.file.parent, REQUESTS_PER_MINUTE=1e6) as platform:
        yield platform


@pytest.fixture(scope="module")
def people(up):
    with up.client(up.token("field", "tester")) as field, up.client(up.token("desk", "engineer")) as desk:
        yield field, desk


def guided(field, instrument):
    record = {"line": "甲线", "other_line": "乙线", "length_km": KM}
    test = ok(field.post("/guided-tests", json={"instrument": instrument, "record": record, "tests": DOUBLE_CIRCUIT}))
    path = f"/guided-tests/{test['id']}"
    for step in range(len(DOUBLE_CIRCUIT) + 1):
        assert ok(field.post(f"{path}/confirm", json={"step": step}))["applied"]
        test = awaited(field, path, lambda found: found["state"] != "measuring")
    assert test["state"] == "finished"


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_measurement_makes_a_sheet_stale(driver, simulator, people):
    field, desk = people
    case, instrument = ok(desk.post("/cases", json=grid()))["case"], f"simulator-{driver}"
    assert ended(desk, ok(desk.post("/studies", json={"case": case}))["id"]) == "succeeded"

    if driver == "folder":
        simulator.export(*DOUBLE_CIRCUIT)
    else:
        guided(field, instrument)
    assert not any(bench.on for bench in simulator.benches.values())
    listing = f"/linetests?instrument={instrument}"
    (test,) = awaited(desk, listing, lambda page: any(one["state"] != "waiting" for one in page["items"]))["items"]
    assert awaited(field, f"/guided-tests/{test['id']}", lambda found: found["stored"])["state"] == "finished"

    accepted = ok(desk.post(f"/linetests/{test['id']}/accept", json={"case": case}))
    revised = ok(desk.get(f"/cases/{case}/revisions/{accepted['revision']}/content"))
    line, (mutual,) = revised["lines"][0], revised["mutuals"]
    for n, z in MEASURED.items():
        row = mutual if n == "0m" else line
        assert complex(row[f"r{n}_ohm"], row[f"x{n}_ohm"]) == pytest.approx(z * KM, rel=0.01)
        assert row["measured"] and test["id"] in row["origin"]
    assert (mutual["b_start"], mutual["b_end"]) == (1, 0)

    assert ended(desk, accepted["study"]) == "succeeded"
    sheets = ok(desk.get("/sheets", params={"case": case}))["items"]
    assert [(one["device"], one["stale"]) for one in sheets] == [("R1", True), ("R2", False), ("R1", False)]
    entries = ok(desk.get("/log", params={"subject": f"linetests/{test['id']}"}))["items"]
    assert [entry["action"] for entry in entries] == ["linetest.finished", "linetest.reduced", "linetest.accepted"]


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="it needs curl and jq")
def test_the_manuals_walk_through(up):
    manual = (ROOT / "docs" / "gateway.md").read_text("utf-8")
    script = re.search(r"### From the simulator to a stale sheet.*?```sh\n(.*?)```", manual, re.DOTALL)[1]
    environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    environment |= {"API": f"{up.url}/v1", "TOKEN": re.search(r"rst_\w+", up.said())[0]}
    run = subprocess.run(["sh", "-ec", script], env=environment, capture_output=True, text=True, timeout=300)
    assert (run.returncode, run.stderr, run.stdout.splitlines()[-1:]) == (0, "", ["[true,false]"])
