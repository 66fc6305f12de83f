"""Fault lists, in the contract's form and as tables."""

import json
from pathlib import Path

import pytest

from relayset.formats import load_case
from relayset.formats._fault_list import load_faults
from relayset.formats._parse import parse_case
from relayset.grid._faults import Fault
from tests.formats.samples import refused, sample, spots

CASE = parse_case(sample())
REFERENCES = sorted((Path(__file__).parents[1] / "reference").glob("faults/*/faults.json"))


@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.parent.name)
def test_reference_list(path):
    expected = [Fault(**entry) for entry in json.loads(path.read_bytes())["faults"]]
    assert load_faults(path, load_case(path.with_name("case.json"))) == expected


def test_a_table_in_chinese(tmp_path):
    (tmp_path / "f.csv").write_text(
        "方式,故障类型,线路,位置,过渡电阻,负责人\nmax,单相接地,L1,30%,10Ω,张三\n", "gb18030"
    )
    warnings = []
    assert load_faults(tmp_path / "f.csv", CASE, warnings.append) == [
        Fault(mode="max", type="1ph", line="L1", at=0.3, r_ohm=10)
    ]
    assert spots(warnings) == [("faults", 1, "负责人")]


def test_every_mistake_is_listed(tmp_path):
    mistakes = [
        ({"bus": "A", "mode": "peak"}, "mode"),
        ({"bus": "A", "type": "4ph"}, "type"),
        ({"bus": "Z"}, "bus"),
        ({}, "bus"),
        ({"bus": "A", "line": "L1", "at": 0}, "bus"),
        ({"bus": "A", "at": 0.5}, "at"),
        ({"bus": "A", "r_ohm": -1}, "r_ohm"),
        ({"bus": "A", "r_omh": 1}, "r_omh"),
        ({"line": "L1"}, "at"),
        ({"line": "L1", "at": 50}, "at"),
        ({"line": "L1", "at": 1, "open_at": "M"}, "open_at"),
        ({"line": "L2", "at": 1, "mode": "min"}, "line"),
    ]
    (tmp_path / "f.json").write_text(json.dumps([{"mode": "max", "type": "3ph"} | fault for fault, _ in mistakes]))
    expected = [("faults", row, field) for row, (_, field) in enumerate(mistakes, 1)]
    assert spots(refused(load_faults, tmp_path / "f.json", CASE)) == expected


def test_a_file_of_another_kind(tmp_path):
    (tmp_path / "f.json").write_text(json.dumps(sample()))
    assert "no list of faults" in refused(load_faults, tmp_path / "f.json", CASE)[0].say()
