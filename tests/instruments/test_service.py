"""The instrument service as a real process, with NATS and the simulated tester."""

import asyncio
import signal
from pathlib import Path

import grpc
import nats
import pytest
from grpc_status import rpc_status

from relayset.reduction._reduce import reduce
from relayset.runtime import _broker
from relayset.runtime._wire_linetest import read_linetest
from relayset.v1 import case_pb2, instruments_pb2_grpc, linetests_pb2
from relayset.v1 import instruments_pb2 as pb
from tests.support.broker import Nats, until
from tests.support.services import AUTHORIZED, Service, metric
from tests.support.tester import DRIVERS, Simulator


class Rig:
    def __init__(self, simulator, broker, service):
        self.simulator, self.broker, self.service = simulator, broker, service
        self.data: Path = simulator.settings["INSTRUMENTS_DATA"]

    def call(self, method, metadata=AUTHORIZED, **fields):
        with grpc.insecure_channel(self.service.address, [("grpc.enable_http_proxy", 0)]) as channel:
            stub = instruments_pb2_grpc.InstrumentServiceStub(channel)
            request = getattr(pb, f"{method}Request")(**fields)
            return getattr(stub, method)(request, metadata=metadata, timeout=60, wait_for_ready=True)

    def begin(self, test_id, driver):
        header = linetests_pb2.LineTest(line="L1", length_km=30)
        self.call("StartTest", test_id=test_id, instrument_id=f"simulator-{driver}", operator="op", header=header)
        return self.call("Confirm", test_id=test_id, operator="op").test

    def rested(self, test_id):
        until(lambda: self.call("GetTest", test_id=test_id).test.state != pb.GUIDED_STATE_MEASURING)
        return self.call("GetTest", test_id=test_id).test

    def jetstream(self, work):
        async def run():
            client = await nats.connect(self.broker.url, user="relayset", password=self.broker.password)
            try:
                async with asyncio.timeout(60):
                    return await work(client.jetstream())
            finally:
                await client.close()

        return asyncio.run(run())

    def report(self, wanted, times=1):
        """The first report that is `wanted`, once it has come so many times."""

        async def listen(js):
            subscription, found = await js._nc.subscribe(_broker.LINETESTS_SUBJECT), []
            while len(found) < times:
                report = pb.InstrumentReport.FromString((await subscription.next_msg(60)).data)
                found += [report] if wanted(report) else []
            return found[0]

        return self.jetstream(listen)

    def linetest(self, name):
        content = self.jetstream(lambda js: _broker.get_object(js, _broker.LINETESTS_BUCKET, name))
        return content and read_linetest(linetests_pb2.LineTest.FromString(content))

    def answer(self, report):
        async def put(js):
            await (await js.key_value(_broker.STORED_BUCKET)).put(report.report_id, b"1")

        self.jetstream(put)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("instruments")
    with (
        Nats(folder / "nats") as broker,
        Simulator(folder) as simulator,
        Service("instruments", folder, broker.environment, REPORT_RETRY_S=0.2, **simulator.settings) as service,
    ):
        yield Rig(simulator, broker, service)


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_test_gives_the_line_and_is_kept_until_the_gateway_has_it(rig, driver):
    if driver == "folder":
        rig.simulator.export()
    else:
        for step in rig.begin(driver, driver).steps:
            assert rig.call("Confirm", test_id=driver, operator="op", step=step.number).applied
            assert rig.rested(driver).steps[step.number - 1].state == pb.STEP_STATE_DONE
    report = rig.report(lambda report: report.ended.test.instrument_id == f"simulator-{driver}", times=2)
    assert (report.ended.test.state, report.report_id) == (pb.GUIDED_STATE_FINISHED, report.ended.test.id)
    found = reduce(rig.linetest(report.ended.linetest_object)).parameters
    assert found.positive.z_unbiased_ohm_per_km == pytest.approx(0.13 + 0.4j, rel=1e-3)
    assert found.zero.z_unbiased_ohm_per_km == pytest.approx(0.3 + 1.25j, rel=1e-3)

    record = rig.data / "tests" / f"{report.report_id}.json"
    assert "measurements" in record.read_text("utf-8")
    rig.answer(report)
    until(lambda: rig.call("GetTest", test_id=report.report_id).test.stored)
    assert "measurements" not in record.read_text("utf-8")
    assert (rig.linetest(report.ended.linetest_object), list((rig.data / "files").iterdir())) == (None, [])


def test_it_lists_instruments_without_addresses_and_tests_without_readings(rig):
    listed = rig.call("ListInstruments")
    assert [(tester.driver, len(tester.tests)) for tester in listed.instruments] == [(1, 10), (2, 10), (3, 0)]
    assert "127.0.0.1" not in str(listed)
    rig.begin("listed", "scpi")
    rig.call("Confirm", test_id="listed", operator="op", step=1)
    assert len(rig.rested("listed").linetest.measurements) == 2
    (newest,) = rig.call("ListTests", instrument_id="simulator-scpi", limit=1).tests
    assert (newest.id, len(newest.linetest.measurements)) == ("listed", 0)
    assert rig.call("ListInstruments").instruments[0].test_id == "listed"
    rig.call("Cancel", test_id="listed", operator="op")
    report = rig.report(lambda report: report.report_id == "listed")
    assert report.ended.test.state == pb.GUIDED_STATE_CANCELLED
    assert len(rig.linetest(report.ended.linetest_object).measurements) == 2


def test_a_refusal_carries_its_problem_in_both_languages(rig):
    for metadata, fields, code in (
        ((), {}, grpc.StatusCode.UNAUTHENTICATED),
        (AUTHORIZED, {"instrument_id": rig.simulator.entries[0]["address"]}, grpc.StatusCode.NOT_FOUND),
        (AUTHORIZED, {"instrument_id": "simulator-scpi"}, grpc.StatusCode.INVALID_ARGUMENT),
        (AUTHORIZED, {"instrument_id": "simulator-folder"}, grpc.StatusCode.FAILED_PRECONDITION),
    ):
        with pytest.raises(grpc.RpcError) as caught:
            rig.call("StartTest", metadata, test_id="refused", operator="op", **fields)
        assert caught.value.code() == code
    assert rpc_status.from_call(caught.value).details[0].Unpack(problem := case_pb2.Problem())
    assert "文件夹" in problem.message.zh


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_a_restart_switches_off_and_repeats_no_step(rig, number):
    benches = rig.simulator.benches
    for driver, bench in benches.items():
        bench.faults.add("never_ready")
        rig.begin(f"{driver}-{number}", driver)
        rig.call("Confirm", test_id=f"{driver}-{number}", operator="op", step=1)
    until(lambda: all(bench.on for bench in benches.values()))
    before = [bench.switch_ons for bench in benches.values()]
    rig.service.process.send_signal(number)
    assert rig.service.process.wait(60) == (0 if number == signal.SIGTERM else -number)
    assert number == signal.SIGKILL or not any(bench.on for bench in benches.values())
    rig.service.start()
    for driver, bench in benches.items():
        bench.faults.clear()
        again = rig.call("Confirm", test_id=f"{driver}-{number}", operator="op", step=1)
        assert (bench.on, again.applied, again.test.state) == (False, False, pb.GUIDED_STATE_WIRING)
        assert "service stopped" in again.test.steps[0].failure.en
        rig.call("Cancel", test_id=f"{driver}-{number}", operator="op")
    assert [bench.switch_ons for bench in benches.values()] == before


def test_an_alarm_and_its_clearing_are_reported(rig):
    bench = rig.simulator.benches["modbus"]
    bench.faults.add("never_ready")
    rig.begin("lost", "modbus")
    rig.call("Confirm", test_id="lost", operator="op", step=1)
    until(lambda: bench.on)
    bench.faults.add("unreachable")
    raised = rig.report(lambda report: report.HasField("alarm_raised"))
    assert (raised.alarm_raised.test_id, rig.rested("lost").state) == ("lost", pb.GUIDED_STATE_FAILED)
    assert until(lambda: metric(rig.service.metrics, "relayset_instrument_alarms")) == 1
    bench.faults.clear()
    until(lambda: not bench.on, "the service to try again")
    clear = {"instrument_id": "simulator-modbus", "alarm_id": raised.alarm_raised.id, "operator": "chief"}
    assert not rig.call("ClearAlarm", **clear).instrument.HasField("alarm")
    cleared = rig.report(lambda report: report.HasField("alarm_cleared"))
    assert (cleared.alarm_cleared.cleared_by, cleared.alarm_cleared.seen_off) == ("chief", False)
    for report in (raised, cleared):
        rig.answer(report)
    assert until(lambda: not any((rig.data / "reports").iterdir()))


def test_readings_outlive_a_broker_that_loses_everything(rig):
    rig.broker.stop()
    rig.begin("alone", "scpi")
    rig.call("Confirm", test_id="alone", operator="op", step=1)
    rig.rested("alone")
    rig.call("Cancel", test_id="alone", operator="op")
    rig.broker.folder = rig.broker.folder.with_name("empty")
    rig.broker.start()
    report = rig.report(lambda report: report.report_id == "alone")
    assert len(rig.linetest(report.ended.linetest_object).measurements) == 2
