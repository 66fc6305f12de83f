"""Profiles and the instruments file."""

import re
from contextlib import closing
from pathlib import Path

import pytest

from relayset.grid._problems import InputError
from relayset.instruments._driver import TesterError as Failure
from relayset.instruments._driver import phasors
from relayset.instruments._profile import PACKAGED, load_profile
from relayset.instruments._roster import Driven, load_roster
from relayset.instruments._source import connect


def changed(tmp_path, driver, old, new):
    text = (PACKAGED / f"simulator-{driver}.yaml").read_text()
    assert old in text
    (path := tmp_path / "profile.yaml").write_text(text.replace(old, new, 1))
    return path


@pytest.mark.parametrize(
    ("driver", "old", "new", "words"),
    [
        ("scpi", "driver: scpi", "driver: gpib", "driver: Give scpi or modbus"),
        ("scpi", "  switch_off: OUTP OFF\n", "", "commands.switch_off: It is missing"),
        ("scpi", "OUTP OFF", "OUTP ON", "On and off must differ"),
        ("scpi", "start: INIT", "start: OUTP ON", "Only switch_on"),
        ("scpi", "start: INIT", 'start: "INIT\\nOUTP 1"', "commands.start: Give one line"),
        ("scpi", "{frequency_hz}", "{frequency}", "configure must use {frequency_hz}, {mode}"),
        ("scpi", "{level}", "{level.real}", "may use only"),
        ("scpi", "watchdog_s: 10\n", "", "watchdog_s and watchdog together"),
        ("scpi", "timeout_s: 2", "timeout: 2", "timeout: There is no such key"),
        ("scpi", "timeout_s: 2", "timeout_s: 2\ntimeout_s: 3", "timeout_s: It is given twice"),
        ("scpi", "measure_s: 30", "measure_s: inf", "measure_s: Give a number"),
        ("scpi", "zero_open:", "zero_opne:", "tests.zero_opne: Give one of"),
        ("scpi", "level: 5", "level: -5", "tests.positive_short.level: It must be above 0"),
        ("modbus", "mode: 1,", "mode: A,", "must be a whole number"),
        ("modbus", "address: 1, scale: 0.01", "address: 1, scale: 0.001", "70 does not fit address 1"),
        ("modbus", "mode: {address: 0}", "mode: {address: 0, table: input}", "mode is written"),
        ("modbus", "coil, address: 2", "coil, address: 0", "Writing clear could switch the source on"),
        ("modbus", "when_off: 0", "when_off: 1", "On and off must differ"),
    ],
)
def test_a_faulty_profile_is_refused_by_its_key(tmp_path, driver, old, new, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_profile(changed(tmp_path, driver, old, new))


def test_every_fault_of_an_instruments_file_is_listed(tmp_path):
    (path := tmp_path / "instruments.yaml").write_text(
        """
format: relayset-instruments/1
instruments:
  - {id: a, profile: simulator-modbus, address: "127.0.0.1:5020"}
  - {id: b, profile: simulator-modbus, address: "127.0.0.1:5020"}
  - {id: A, folder: in}
  - {id: 仪器, folder: other}
  - {id: c, profile: simulator-scpi, address: "127.0.0.1:5025"}
  - {id: d, profile: simulator-modbus, address: "127.0.0.1"}
  - {id: e, profile: absent.yaml, address: "127.0.0.1:5021"}
""",
        "utf-8",
    )
    with pytest.raises(InputError) as caught:
        load_roster(path)
    assert [problem.place.en.removeprefix(f"{path}, ") for problem in caught.value.problems] == [
        "instruments[2]",
        "instruments[3]",
        "instruments[4].id",
        "instruments[5].address",
        "instruments[6].address",
        str(tmp_path / "absent.yaml"),
    ]


def test_the_manuals_examples_load(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text("utf-8")
    for name, text in re.findall(r"```yaml\n# (\S+)\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(text, "utf-8")
    roster = load_roster(tmp_path / "instruments.yaml")
    assert [entry.profile.driver for entry in roster.values() if isinstance(entry, Driven)] == ["scpi", "modbus"]


def test_word_order_and_scale_come_from_the_profile(simulator, tmp_path):
    profile = load_profile(changed(tmp_path, "modbus", "word_order: big", "word_order: little"))
    level = profile.registers.level.model_copy(update={"type": "uint32", "scale": 0.5})
    profile = profile.model_copy(update={"registers": profile.registers.model_copy(update={"level": level})})
    mode = profile.tests["zero_open"].model_copy(update={"level": 0x4020 / 2})  # the high word of the float 2.5
    profile = profile.model_copy(update={"tests": {"zero_open": mode}})
    with closing(connect(Driven("t", "", profile, simulator.entries[1]["address"]))) as driver:
        driver.configure("zero_open", 47.5)
    assert (simulator.benches["modbus"].level, simulator.benches["modbus"].frequency_hz) == (2.5, 47.5)


def test_a_register_that_the_tester_lacks_is_an_error(simulator, tmp_path):
    profile = load_profile(changed(tmp_path, "modbus", "input, address: 0", "input, address: 900"))
    with pytest.raises(Failure, match="Modbus exception 2"):
        connect(Driven("t", "", profile, simulator.entries[1]["address"]))


def test_phasors_in_each_form():
    for numbers, form in (([2, 90], "polar_deg"), ([2, 1.57079633], "polar_rad"), ([0, 2, 9, 9], "rectangular")):
        assert phasors(numbers, 1, form) == pytest.approx((2j,))
    for numbers in ([2, 90], [1, 0, 1], [1, 0, -1, 0]):
        with pytest.raises(Failure):
            phasors(numbers, 2, "polar_deg")


def test_a_command_that_rounds_cannot_set_every_frequency(tmp_path):
    profile = load_profile(changed(tmp_path, "scpi", "{frequency_hz}", "{frequency_hz:.0f}"))
    assert (profile.sets(45), profile.sets(47.5)) == (True, False)
