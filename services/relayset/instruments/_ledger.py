"""The tests, the standing alarms and the unanswered reports, in memory and on disk.

What lets a source be switched on must reach the disk first, or is refused. What has already happened counts even when
the disk is full, and is written as soon as it can be.
"""

import logging
from collections.abc import Callable
from functools import partial
from threading import RLock
from uuid import uuid4

from prometheus_client import Gauge

from relayset.grid._problems import Text
from relayset.instruments._store import ENDS, Record, Store, age_s, now
from relayset.runtime import _logs
from relayset.runtime._wire_case import text_message
from relayset.v1 import instruments_pb2 as pb

_KEPT_S = 90 * 24 * 3600  # a stored test's record, without readings, so that a late repeat still finds it
_ALARMS = Gauge("relayset_instrument_alarms", "Instruments whose switch-off alarm stands.")
_ACTIVE = Gauge("relayset_tests_active", "Tests that hold an instrument.")
_UNSTORED = Gauge("relayset_tests_unstored", "Ended tests that the gateway has not yet stored.")
_LIVE = Text(
    "The tester's output was not confirmed off. Treat the line as live, and switch the tester off by hand.",
    "未能确认测试仪输出已断开。应将线路视为带电，并手动关断测试仪。",
)

_log = logging.getLogger(__name__)


def summary(test: pb.GuidedTest) -> pb.GuidedTest:
    short = pb.GuidedTest()
    short.CopyFrom(test)
    del short.linetest.measurements[:]
    return short


class Ledger:
    """Hold `lock` from a read to the write that depends on it. A message in here is replaced, never changed."""

    def __init__(self, store: Store) -> None:
        self.lock, self.store = RLock(), store
        self.records = {record.test.id: record for record in store.records()}
        self.alarms = {alarm.instrument_id: alarm for alarm in store.alarms()}
        self._reports = {report.report_id: report for report in store.reports()}
        self._owed: dict[tuple[str, str], Callable[[], None]] = {}
        for alarm in self.alarms.values():
            self._announce(alarm)

    def commit(self, record: Record) -> None:
        """Raises, and changes nothing, where the disk refuses."""
        with self.lock:
            record.changed_at = now()
            self.store.save(record)
            self._owed.pop(("test", record.test.id), None)
            self.records[record.test.id] = record

    def note(self, record: Record) -> None:
        with self.lock:
            record.changed_at = now()
            self.records[record.test.id] = record
            self._write(("test", record.test.id), partial(self.store.save, record))

    def _write(self, key: tuple[str, str], write: Callable[[], None]) -> None:
        """In order, so that the disk never shows a step as over before it shows the step's alarm."""
        self._owed.pop(key, None)
        self._owed[key] = write
        self._catch_up()

    def _catch_up(self) -> None:
        for key, write in list(self._owed.items()):
            try:
                write()
            except OSError as error:
                _log.error("the disk refuses a write", extra={"error": repr(error)})
                return
            del self._owed[key]

    def holder(self, instrument_id: str) -> str:
        with self.lock:
            return next((test.id for test in self.active() if test.instrument_id == instrument_id), "")

    def active(self) -> list[pb.GuidedTest]:
        with self.lock:
            return [record.test for record in self.records.values() if record.test.state not in ENDS]

    def raise_alarm(self, instrument_id: str, test_id: str) -> pb.SwitchOffAlarm:
        with self.lock:
            if instrument_id not in self.alarms:
                alarm = pb.SwitchOffAlarm(
                    id=uuid4().hex,
                    instrument_id=instrument_id,
                    test_id=test_id,
                    message=text_message(_LIVE),
                    raised_at=now(),
                )
                _log.error("the output was not confirmed off", extra={"instrument": instrument_id, "test_id": test_id})
                self._keep(alarm)
                self._announce(alarm)
            return self.alarms[instrument_id]

    def amend_alarm(self, instrument_id: str, changes: pb.SwitchOffAlarm) -> None:
        """With `cleared_at`, this frees the instrument."""
        with self.lock:
            alarm = pb.SwitchOffAlarm()
            alarm.CopyFrom(self.alarms[instrument_id])
            alarm.MergeFrom(changes)
            if alarm.cleared_at:
                self._announce(alarm)
                del self.alarms[instrument_id]
                self._write(("alarm", instrument_id), partial(self.store.drop_alarm, instrument_id))
            else:
                self._keep(alarm)
            if alarm.test_id in self.records:
                record = self.records[alarm.test_id].copy()
                for shown in record.test.alarms:
                    if shown.id == alarm.id:
                        shown.CopyFrom(alarm)
                self.note(record)

    def _keep(self, alarm: pb.SwitchOffAlarm) -> None:
        self.alarms[alarm.instrument_id] = alarm
        self._write(("alarm", alarm.instrument_id), partial(self.store.save_alarm, alarm))

    def _announce(self, alarm: pb.SwitchOffAlarm) -> None:
        if alarm.cleared_at:
            report = pb.InstrumentReport(report_id=f"{alarm.id}-cleared", alarm_cleared=alarm)
        else:
            report = pb.InstrumentReport(report_id=f"{alarm.id}-raised", alarm_raised=alarm)
        report.request_id = _logs.request_id.get()
        self._reports[report.report_id] = report
        self._write(("report", report.report_id), partial(self.store.save_report, report))

    def unanswered(self) -> list[pb.InstrumentReport]:
        """Alarms first."""
        with self.lock:
            reports = list(self._reports.values())
            for record in self.records.values():
                test = record.test
                if test.state in ENDS and not test.stored:
                    has_readings = test.state == pb.GUIDED_STATE_FINISHED or test.linetest.measurements
                    ended = pb.TestEnded(test=summary(test), linetest_object=test.id if has_readings else "")
                    reports.append(pb.InstrumentReport(report_id=test.id, request_id=record.request_id, ended=ended))
            return reports

    def linetest(self, test_id: str) -> bytes:
        test = self.records[test_id].test
        return self.store.file(test_id) if test.file else test.linetest.SerializeToString()

    def answered(self, report: pb.InstrumentReport) -> None:
        """The gateway's database has it, so the readings here can go."""
        key = report.report_id
        with self.lock:
            if report.HasField("ended"):
                record = self.records[key].copy()
                record.test = summary(record.test)
                record.test.stored = True
                self.commit(record)
                self.store.drop_file(key)
            else:
                self._reports.pop(key, None)
                self._write(("report", key), partial(self.store.drop_report, key))

    def tidy(self) -> None:
        with self.lock:
            self._catch_up()
            for key, record in list(self.records.items()):
                if record.test.stored and age_s(record.changed_at) > _KEPT_S:
                    self.store.forget(key)
                    del self.records[key]
            active = len(self.active())
            _ALARMS.set(len(self.alarms))
            _ACTIVE.set(active)
            _UNSTORED.set(sum(not record.test.stored for record in self.records.values()) - active)
