"""When the source is switched on, and that it always goes off again."""

import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from relayset.grid._problems import InputError
from relayset.instruments import _store
from relayset.instruments._refusals import Refused
from relayset.instruments._source import connect
from relayset.v1 import instruments_pb2 as pb
from relayset.v1 import linetests_pb2
from tests.support.broker import until

either_driver = pytest.mark.parametrize("desk", ["modbus"], indirect=True)


def crash(desk):
    """Leave the disk and the tester as a process killed in mid-step does."""
    desk.begin("never_ready")
    until(lambda: desk.bench.on)
    shutil.copytree(desk.data, kept := desk.data.with_name("kept"))
    desk.close()
    shutil.copytree(kept, desk.data, dirs_exist_ok=True)
    desk.bench.faults.clear()
    desk.bench.on = True


def fill_disk(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(_store, "_write", refuse)


@either_driver
def test_a_test_that_must_not_run_or_cannot_be_reduced_is_refused_at_the_start(desk):
    earthed = {"method": "PHASING_METHOD_INSULATION", "phase": "PHASE_A", "far_open": 0, "far_earthed": 0}
    with pytest.raises(InputError) as caught:
        desk.start(header={"line": "L1", "length_km": 30, "phasing": [earthed]}, frequencies_hz=[45])
    assert [problem.field for problem in caught.value.problems] == ["header.phasing", "frequencies_hz"]


def test_nothing_is_switched_on_out_of_turn(desk):
    test = desk.start()
    assert {"4.2", "10.1.4"} <= {condition.clause for condition in test.preconditions}
    assert all("10.1.4" in step.wiring.en and "接地" in step.wiring.zh for step in test.steps)
    with pytest.raises(Refused, match="does not wait"):
        desk.confirm(1)
    assert (desk.confirm(0), desk.confirm(0)) == (True, False)
    for step, attempts in ((2, 0), (1, 1), (5, 0), (-1, 0)):
        with pytest.raises(Refused, match="does not wait"):
            desk.confirm(step, attempts)
    assert (desk.cancel().state, desk.confirm(1), desk.bench.switch_ons) == (pb.GUIDED_STATE_CANCELLED, False, 0)


def test_repeated_confirmations_switch_on_once(desk):
    desk.start(frequencies_hz=[50])
    desk.confirm(0)
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(desk.confirm, [1] * 16)) == 1
    assert (desk.rested().step, desk.confirm(1), desk.confirm(1, 1)) == (2, False, False)
    assert (desk.bench.switch_ons, desk.bench.on) == (1, False)


@either_driver
def test_a_start_is_idempotent_and_holds_the_instrument(desk):
    first = desk.start()
    desk.restart()
    assert desk.start() == first
    for test_id, fields, words in (
        ("t", {"operator": "other"}, "Another test"),
        ("T", {}, "Another"),
        ("u", {}, "holds"),
    ):
        with pytest.raises(Refused, match=words):
            desk.start(test_id, **fields)
    desk.cancel()
    assert (desk.start().state, desk.start("u").state) == (pb.GUIDED_STATE_CANCELLED, pb.GUIDED_STATE_PRECONDITIONS)


@either_driver
def test_a_bad_request_names_each_field(desk):
    header = linetests_pb2.LineTest(length_km=float("nan"), measurements=[{}])
    with pytest.raises(InputError) as caught:
        desk.start("../t", header=header, tests=[0], frequencies_hz=[float("nan")])
    assert [problem.field for problem in caught.value.problems] == [
        "test_id",
        "header.line",
        "header.length_km",
        "header.measurements",
        "tests",
        "frequencies_hz",
    ]


@either_driver
def test_a_frequency_that_the_tester_would_round_is_refused(desk):
    with pytest.raises(InputError, match=r"cannot be set to 47\.555 Hz"):
        desk.start(frequencies_hz=[47.5, 47.555])


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("drop", "connection was lost"),
        ("mute", "does not answer"),
        ("overcurrent", "301"),
        ("garbage", "cannot be used"),
        ("never_ready", "no reading"),
    ],
)
def test_a_fault_switches_off_and_needs_a_new_confirmation(desk, fault, words):
    if fault == "never_ready":
        desk.restart(measure_s=0.1)
    desk.begin(fault)
    test = desk.rested()
    assert words in test.steps[0].failure.en
    assert (test.state, len(test.alarms), len(test.linetest.measurements)) == (pb.GUIDED_STATE_WIRING, 0, 0)
    assert (desk.confirm(1), desk.bench.on, desk.bench.switch_ons) == (False, False, 1)
    desk.bench.faults.clear()
    assert desk.confirm(1, attempts=1)
    assert (desk.rested().step, desk.bench.on, desk.bench.switch_ons) == (2, False, 2)


@pytest.mark.parametrize("fault", ["unreachable", "stranger"])
def test_a_tester_that_is_absent_or_another_device_gets_no_command_and_no_alarm(desk, fault):
    desk.begin(fault)
    assert (desk.rested().state, desk.ledger.alarms) == (pb.GUIDED_STATE_WIRING, {})
    assert (desk.bench.switch_ons, desk.bench.mode) == (0, 0)


def test_an_output_found_on_is_switched_off(desk):
    desk.bench.on = True
    desk.begin()
    assert "already on" in desk.rested().steps[0].failure.en
    assert (desk.bench.on, desk.bench.switch_ons) == (False, 0)


def test_a_cancel_switches_off_before_the_test_ends(desk):
    desk.begin("never_ready", frequencies_hz=[45, 55])
    until(lambda: desk.bench.on)
    assert desk.cancel().state == pb.GUIDED_STATE_MEASURING
    assert (desk.rested().state, desk.bench.on, desk.bench.switch_ons) == (pb.GUIDED_STATE_CANCELLED, False, 1)


def test_the_watchdog_is_armed_and_switches_off_alone(desk):
    desk.restart(watchdog_s=1)
    with closing(connect(desk.station.roster[desk.id])) as driver:
        driver.configure("zero_short", 45)
        driver.switch_on()
        driver.feed_watchdog()
    assert until(lambda: desk.bench.switch_ons and not desk.bench.on, "the watchdog")


@either_driver
def test_a_step_arms_the_watchdog_for_a_connection_that_never_returns(desk):
    desk.restart(watchdog_s=2)
    desk.begin("never_ready")
    until(lambda: desk.bench.on)
    desk.bench.faults.add("unreachable")
    (alarm,) = desk.rested().alarms
    until(lambda: not desk.bench.on, "the watchdog")
    with pytest.raises(Refused, match="cannot be read back"):
        desk.clear(alarm.id)
    desk.clear(alarm.id, seen_off=True)
    assert (desk.ledger.alarms, desk.station.test("t").alarms[0].seen_off) == ({}, True)


def test_a_stuck_output_is_an_alarm_that_blocks_the_instrument_through_a_restart(desk):
    desk.begin("stuck_on", frequencies_hz=[45, 55])
    test = desk.rested()
    assert (test.state, len(test.linetest.measurements), desk.bench.switch_ons) == (pb.GUIDED_STATE_FAILED, 1, 1)
    desk.restart()
    with pytest.raises(Refused, match="still on"):
        desk.clear(test.alarms[0].id, seen_off=True)
    desk.bench.faults.clear()
    desk.station.tick()
    until(lambda: desk.ledger.alarms[desk.id].off_at)
    desk.clear("an earlier alarm")
    with pytest.raises(Refused, match="has an alarm"):
        desk.start("u")
    desk.clear(test.alarms[0].id)
    assert (desk.start("u").state, desk.bench.on) == (pb.GUIDED_STATE_PRECONDITIONS, False)
    assert [report.WhichOneof("event") for report in desk.ledger.unanswered()] == [
        "alarm_raised",
        "alarm_cleared",
        "ended",
    ]


@either_driver
@pytest.mark.parametrize("why", ["unreachable", "removed"])
def test_after_a_crash_a_tester_out_of_reach_is_an_alarm(desk, why):
    crash(desk)
    desk.bench.faults.add("unreachable")
    desk.restart(without=desk.id if why == "removed" else None)
    assert (desk.station.test("t").state, list(desk.ledger.alarms)) == (pb.GUIDED_STATE_FAILED, [desk.id])


@either_driver
def test_after_a_crash_a_damaged_record_switches_every_tester_off(desk):
    crash(desk)
    (desk.data / "tests" / "t.json").write_text("{")
    desk.restart()
    assert (desk.bench.on, (desk.data / "tests" / "t.damaged").exists()) == (False, True)


@either_driver
def test_a_full_disk_keeps_the_source_off(desk, monkeypatch):
    desk.start()
    desk.confirm(0)
    fill_disk(monkeypatch)
    with pytest.raises(Refused, match="cannot write"):
        desk.confirm(1)
    assert (desk.station.test("t").steps[0].attempts, desk.bench.switch_ons) == (0, 0)


@either_driver
def test_a_disk_that_fills_in_mid_step_stops_no_cancel_and_is_caught_up(desk, monkeypatch):
    desk.begin("never_ready")
    until(lambda: desk.bench.on)
    fill_disk(monkeypatch)
    desk.cancel()
    assert (desk.rested().state, desk.bench.on) == (pb.GUIDED_STATE_CANCELLED, False)
    monkeypatch.undo()
    desk.station.tick()
    assert [record.test.state for record in desk.ledger.store.records()] == [pb.GUIDED_STATE_CANCELLED]


@either_driver
def test_preconditions_lapse(desk):
    desk.start()
    desk.confirm(0)
    desk.restart(idle_s=-1)
    assert (desk.confirm(1), desk.station.test("t").state, desk.bench.switch_ons) == (False, pb.GUIDED_STATE_FAILED, 0)
    desk.start("u")
    desk.station.tick()
    assert desk.ledger.holder(desk.id) == ""


@either_driver
def test_a_second_service_cannot_share_the_folder(desk):
    with pytest.raises(InputError, match="Another instrument service"):
        _store.Store(desk.data)
