"""The instrument service: guided tests over gRPC, watched folders, and reports over NATS."""

import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Event, Thread

import grpc
from google.rpc import status_pb2
from grpc_status import rpc_status

from relayset.instruments._folder import Watcher
from relayset.instruments._ledger import Ledger, summary
from relayset.instruments._plan import test_number
from relayset.instruments._refusals import Refused
from relayset.instruments._reporter import Reporter
from relayset.instruments._roster import Entry, Watched, load_roster
from relayset.instruments._station import Station
from relayset.instruments._store import Store
from relayset.runtime import _config, _logs, _metrics
from relayset.runtime._grpc_server import REQUEST_ID, Server, run_until, stop_event
from relayset.runtime._wire_case import problem_message
from relayset.v1 import instruments_pb2 as pb
from relayset.v1 import instruments_pb2_grpc

_TICK_S = 1.0

_log = logging.getLogger(__name__)


@contextmanager
def _explained(context: grpc.ServicerContext) -> Iterator[None]:
    """Put a refusal's problem among the details of its status."""
    try:
        yield
    except Refused as refusal:
        status = status_pb2.Status(code=refusal.code.value[0], message=str(refusal))
        status.details.add().Pack(problem_message(refusal.problem))
        details = rpc_status.to_status(status).trailing_metadata
        context.set_trailing_metadata((*details, (REQUEST_ID, _logs.request_id.get())))
        raise


class _Service(instruments_pb2_grpc.InstrumentServiceServicer):
    def __init__(self, station: Station) -> None:
        self._station, self._ledger = station, station.ledger

    def _tester(self, entry: Entry) -> pb.Tester:
        if isinstance(entry, Watched):
            return pb.Tester(id=entry.id, name=entry.name, driver=pb.TESTER_DRIVER_FOLDER)
        return pb.Tester(
            id=entry.id,
            name=entry.name,
            driver=pb.TESTER_DRIVER_SCPI if entry.profile.driver == "scpi" else pb.TESTER_DRIVER_MODBUS,
            tests=map(test_number, entry.profile.tests),
            min_frequency_hz=entry.profile.min_frequency_hz,
            max_frequency_hz=entry.profile.max_frequency_hz,
            test_id=self._ledger.holder(entry.id),
            alarm=self._ledger.alarms.get(entry.id),
        )

    def ListInstruments(
        self, request: pb.ListInstrumentsRequest, context: grpc.ServicerContext
    ) -> pb.ListInstrumentsResponse:
        return pb.ListInstrumentsResponse(instruments=map(self._tester, self._station.roster.values()))

    def StartTest(self, request: pb.StartTestRequest, context: grpc.ServicerContext) -> pb.StartTestResponse:
        with _explained(context):
            return pb.StartTestResponse(test=self._station.start(request))

    def GetTest(self, request: pb.GetTestRequest, context: grpc.ServicerContext) -> pb.GetTestResponse:
        with _explained(context):
            return pb.GetTestResponse(test=self._station.test(request.test_id))

    def ListTests(self, request: pb.ListTestsRequest, context: grpc.ServicerContext) -> pb.ListTestsResponse:
        with self._ledger.lock:
            tests = [record.test for record in self._ledger.records.values()]
        tests = [test for test in tests if request.instrument_id in ("", test.instrument_id)]
        tests.sort(key=lambda test: test.started_at, reverse=True)
        response, size = pb.ListTestsResponse(), 0
        for test in map(summary, tests[: min(request.limit, 200) if request.limit > 0 else 100]):
            if (size := size + test.ByteSize()) > 4_000_000:  # a client takes 4 MiB
                break
            response.tests.append(test)
        return response

    def Confirm(self, request: pb.ConfirmRequest, context: grpc.ServicerContext) -> pb.ConfirmResponse:
        with _explained(context):
            test, applied = self._station.confirm(request)
            return pb.ConfirmResponse(test=test, applied=applied)

    def Cancel(self, request: pb.CancelRequest, context: grpc.ServicerContext) -> pb.CancelResponse:
        with _explained(context):
            return pb.CancelResponse(test=self._station.cancel(request))

    def ClearAlarm(self, request: pb.ClearAlarmRequest, context: grpc.ServicerContext) -> pb.ClearAlarmResponse:
        with _explained(context):
            self._station.clear_alarm(request)
            return pb.ClearAlarmResponse(instrument=self._tester(self._station.roster[request.instrument_id]))


def _repeat(work: Callable[[], None], seconds: float, stop: Event) -> None:
    """On a thread that a hung network share cannot keep the process alive by."""

    def loop() -> None:
        while not stop.wait(seconds):
            try:
                work()
            except Exception:
                _log.exception("a periodic task failed")

    Thread(target=loop, daemon=True).start()


def _close_on(stop: Event, station: Station) -> None:
    """Sources go off at the signal, however slow the broker is to let go."""
    stop.wait()
    station.close()


def main() -> int:
    _logs.configure("instruments")
    hangs_up = sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN
    stop = stop_event(signal.SIGHUP) if hangs_up else stop_event()  # a closed terminal must not leave a source on
    files = _config.text("INSTRUMENTS").split(os.pathsep)
    roster = load_roster(*(Path(file) for file in files if file))
    idle_s = _config.number("TEST_IDLE_S", 4 * 3600, 0.1)
    with closing(Store(Path(_config.required("INSTRUMENTS_DATA")))) as store:
        ledger = Ledger(store)
        station = Station(roster, ledger, idle_s)
        station.recover()  # first, so that a port in use cannot leave a source on
        reporter, server = Reporter(ledger), Server("instruments", "127.0.0.1:50054")
        instruments_pb2_grpc.add_InstrumentServiceServicer_to_server(_Service(station), server.server)
        _metrics.serve("127.0.0.1:9104")
        _repeat(station.tick, _TICK_S, stop)
        for entry in roster.values():
            if isinstance(entry, Watched):
                _repeat(Watcher(entry, ledger).look, min(_TICK_S, entry.settle_s / 2), stop)
        with server.serving(pb.DESCRIPTOR.services_by_name["InstrumentService"].full_name), closing(station):
            Thread(target=_close_on, args=(stop, station), daemon=True).start()
            run_until(stop, reporter.run())
    return 0
