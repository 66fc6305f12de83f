"""A station in this process, driving the simulated tester over real sockets."""

from dataclasses import replace

import pytest

from relayset.instruments._ledger import Ledger
from relayset.instruments._roster import Driven, load_roster
from relayset.instruments._station import Station
from relayset.instruments._store import Store
from relayset.v1 import instruments_pb2 as pb
from relayset.v1 import linetests_pb2
from tests.support.broker import until
from tests.support.tester import Simulator


class Desk:
    """An operator at one instrument. The test is called `t` unless another id is given."""

    def __init__(self, simulator, driver):
        self.simulator, self.bench, self.id = simulator, simulator.benches[driver], f"simulator-{driver}"
        self.data, self.station = simulator.settings["INSTRUMENTS_DATA"], None
        self.restart()

    def restart(self, idle_s=3600, without=None, **profile):
        self.close()
        roster = {key: entry for key, entry in load_roster(self.simulator.file).items() if key != without}
        for key, entry in roster.items():
            if isinstance(entry, Driven):
                changes = {"ramp_s": 0, "timeout_s": 1} | profile
                roster[key] = replace(entry, profile=entry.profile.model_copy(update=changes))
        self.ledger = Ledger(Store(self.data))
        self.station = Station(roster, self.ledger, idle_s)
        self.station.recover()

    def close(self):
        if self.station:
            self.station.close()
            self.ledger.store.close()

    def start(self, test_id="t", **fields):
        usual = {"operator": "op", "header": linetests_pb2.LineTest(line="L1", length_km=30)}
        return self.station.start(pb.StartTestRequest(test_id=test_id, instrument_id=self.id, **usual | fields))

    def confirm(self, step, attempts=0):
        return self.station.confirm(pb.ConfirmRequest(test_id="t", operator="op", step=step, attempts=attempts))[1]

    def begin(self, *faults, **fields):
        """Up to the confirmation of the first step, at one frequency."""
        self.bench.faults.update(faults)
        self.start(**{"frequencies_hz": [50]} | fields)
        self.confirm(0)
        self.confirm(1)

    def rested(self):
        until(lambda: self.station.test("t").state != pb.GUIDED_STATE_MEASURING, "the step to end")
        return self.station.test("t")

    def cancel(self):
        return self.station.cancel(pb.CancelRequest(test_id="t", operator="op"))

    def clear(self, alarm_id, seen_off=False):
        request = pb.ClearAlarmRequest(instrument_id=self.id, alarm_id=alarm_id, operator="op", seen_off=seen_off)
        self.station.clear_alarm(request)


@pytest.fixture
def simulator(tmp_path):
    with Simulator(tmp_path, r0m_ohm_per_km=0.15, x0m_ohm_per_km=0.7, c0m_nf_per_km=1.5) as running:
        yield running


@pytest.fixture(params=["scpi", "modbus"])
def desk(simulator, request):
    desk = Desk(simulator, request.param)
    yield desk
    desk.close()
