"""Guided tests, from start to end. A source is switched on only by `confirm`, and only once for each confirmation."""

import hashlib
import logging
from collections.abc import Callable, Mapping
from contextvars import copy_context
from functools import partial
from threading import Event, Lock, Thread

from relayset.grid._linetest import LineTest, Measurement
from relayset.grid._problems import Text
from relayset.instruments import _refusals, _source
from relayset.instruments._ledger import Ledger
from relayset.instruments._plan import check_operator, plan, test_name
from relayset.instruments._roster import Driven, Entry
from relayset.instruments._source import Outcome
from relayset.instruments._store import ENDS, Record, age_s, now
from relayset.runtime import _logs
from relayset.runtime._wire_case import text_message
from relayset.runtime._wire_linetest import linetest_message
from relayset.v1 import instruments_pb2 as pb

_REMOVED = Text("The instrument is no longer configured for this test.", "该仪器的配置已不再支持此试验。")
_IDLE = Text(
    "Nothing was confirmed for too long, so the preconditions may no longer hold.",
    "长时间未确认，试验条件可能已改变。",
)

_log = logging.getLogger(__name__)


class Station:
    def __init__(self, roster: Mapping[str, Entry], ledger: Ledger, idle_s: float) -> None:
        self.roster, self.ledger, self._idle_s = roster, ledger, idle_s
        self._driven = {key: entry for key, entry in roster.items() if isinstance(entry, Driven)}
        self._wires = {key: Lock() for key in self._driven}  # held while talking to it; taken before the ledger's lock
        self._stops: dict[str, Event] = {}  # by test, while a step runs
        self._threads: list[Thread] = []
        self._open = False

    def recover(self) -> None:
        """Switch off whatever the last process may have left on. Call it once, before anything else."""
        # A damaged file may have been any instrument's step or alarm.
        doubtful = dict.fromkeys(self._driven if self.ledger.store.damaged else (), "")
        doubtful |= {t.instrument_id: t.id for t in self.ledger.active() if t.state == pb.GUIDED_STATE_MEASURING}
        for instrument_id, test_id in doubtful.items():
            self._spawn(partial(self._make_safe, instrument_id, test_id))
        self._join()
        self.ledger.store.set_damaged_aside()
        for test in self.ledger.active():
            instrument = self._driven.get(test.instrument_id)
            if not instrument or any(test_name(step.test) not in instrument.profile.tests for step in test.steps):
                self._abandon(test.id, _REMOVED)
        self._open = True

    def _make_safe(self, instrument_id: str, test_id: str) -> None:
        instrument = self._driven.get(instrument_id)
        off = instrument is not None and _source.switch_off(instrument) == "off"
        if test_id:
            self._settle(test_id, Outcome(_source.INTERRUPTED, off and instrument_id not in self.ledger.alarms))
        elif not off:
            self.ledger.raise_alarm(instrument_id, "")

    def close(self) -> None:
        """Returns when every source is off, or has its alarm."""
        with self.ledger.lock:
            self._open = False
            for stop in self._stops.values():
                stop.set()
        self._join()

    def _spawn(self, work: Callable[[], None]) -> None:
        thread = Thread(target=copy_context().run, args=(work,))
        thread.start()
        self._threads = [*(other for other in self._threads if other.is_alive()), thread]

    def _join(self) -> None:
        for thread in self._threads:
            thread.join()

    def _record(self, test_id: str) -> Record:
        record = self.ledger.records.get(test_id)
        if record is None:
            raise _refusals.no_test()
        return record.copy()

    def test(self, test_id: str) -> pb.GuidedTest:
        return self._record(test_id).test

    def _instrument(self, instrument_id: str) -> Driven:
        if instrument_id not in self._driven:
            raise _refusals.is_folder() if instrument_id in self.roster else _refusals.no_instrument()
        return self._driven[instrument_id]

    def _commit(self, record: Record) -> None:
        if not self._open:
            raise _refusals.not_ready()
        if record.test.instrument_id in self.ledger.alarms:
            raise _refusals.alarmed()
        try:
            self.ledger.commit(record)
        except OSError as error:
            _log.error("the disk refuses a write", extra={"error": repr(error)})
            raise _refusals.disk_refuses() from error

    def start(self, request: pb.StartTestRequest) -> pb.GuidedTest:
        digest = hashlib.sha256(request.SerializeToString(deterministic=True)).hexdigest()
        with self.ledger.lock:
            # Ids name files, and some file systems ignore case.
            for key, known in self.ledger.records.items():
                if key.lower() == request.test_id.lower():
                    if known.digest != digest:
                        raise _refusals.id_taken()
                    return known.test
            test = plan(request, self._instrument(request.instrument_id))
            if holder := self.ledger.holder(request.instrument_id):
                raise _refusals.busy(holder)
            self._commit(Record(test, digest, _logs.request_id.get()))
            return test

    def confirm(self, request: pb.ConfirmRequest) -> tuple[pb.GuidedTest, bool]:
        """The test, and whether this confirmation was a new one."""
        check_operator(request.operator)
        with self.ledger.lock:
            record = self._record(request.test_id)
            test = record.test
            if not 0 <= request.step <= len(test.steps):
                raise _refusals.out_of_turn()
            if test.state in ENDS or (request.step == 0 and test.state != pb.GUIDED_STATE_PRECONDITIONS):
                return test, False
            if self._idle(record):
                return self._abandon(test.id, _IDLE), False
            if request.step == 0:
                test.preconditions_confirmed_by, test.preconditions_confirmed_at = request.operator, now()
                _ask_for(test, 1)
                self._commit(record)
                return test, True
            step = test.steps[request.step - 1]
            if request.attempts < step.attempts or step.state in (pb.STEP_STATE_MEASURING, pb.STEP_STATE_DONE):
                return test, False
            if request.attempts > step.attempts or step.state != pb.STEP_STATE_WAITING:
                raise _refusals.out_of_turn()
            self._begin(record, step, request.operator)
            return test, True

    def _begin(self, record: Record, step: pb.WiringStep, operator: str) -> None:
        test = record.test
        test.state, step.state = pb.GUIDED_STATE_MEASURING, pb.STEP_STATE_MEASURING
        step.attempts, step.confirmed_by, step.confirmed_at = step.attempts + 1, operator, now()
        step.ClearField("failure")
        # The wiring may have changed since an attempt that was cut short.
        while test.linetest.measurements and test.linetest.measurements[-1].test == step.test:
            del test.linetest.measurements[-1]
        self._commit(record)
        _log.info("step confirmed", extra={"test_id": test.id, "step": step.number, "operator": operator})
        self._stops[test.id] = stop = Event()
        try:
            self._spawn(partial(self._run, test, step, stop))
        except RuntimeError:
            self._settle(test.id, Outcome(_source.INTERRUPTED, True))
            raise

    def _run(self, test: pb.GuidedTest, step: pb.WiringStep, stop: Event) -> None:
        def keep(reading: Measurement) -> None:
            message = linetest_message(LineTest(line="", length_km=0, measurements=(reading,)))
            with self.ledger.lock:
                record = self._record(test.id)
                record.test.linetest.measurements.extend(message.measurements)
                self.ledger.note(record)

        name = test_name(step.test)
        assert name is not None
        with self._wires[test.instrument_id]:
            outcome = _source.measure(self._driven[test.instrument_id], name, step.frequencies_hz, stop, keep)
            self._settle(test.id, outcome)

    def _settle(self, test_id: str, outcome: Outcome) -> None:
        """An alarm ends the test, since it must not go on to ask anyone to touch the leads."""
        with self.ledger.lock:
            self._stops.pop(test_id, None)
            record = self._record(test_id)
            test = record.test
            step = test.steps[test.step - 1]
            if outcome.failure:
                _ask_for(test, step.number)
                step.failure.CopyFrom(test.reason if test.HasField("reason") else text_message(outcome.failure))
            else:
                step.state = pb.STEP_STATE_DONE
            if not outcome.off:
                alarm = self.ledger.raise_alarm(test.instrument_id, test.id)
                test.alarms.append(alarm)
                test.reason.CopyFrom(alarm.message)
                _end(test, pb.GUIDED_STATE_FAILED)
            elif test.HasField("reason"):
                _end(test, pb.GUIDED_STATE_CANCELLED)
            elif not outcome.failure and step.number == len(test.steps):
                _end(test, pb.GUIDED_STATE_FINISHED)
            elif not outcome.failure:
                _ask_for(test, step.number + 1)
            self.ledger.note(record)

    def cancel(self, request: pb.CancelRequest) -> pb.GuidedTest:
        """Never refused for want of a name, or of disk space."""
        who = request.operator[:200] or "?"
        with self.ledger.lock:
            record = self._record(request.test_id)
            test = record.test
            if test.state not in ENDS and not test.HasField("reason"):
                if stop := self._stops.get(test.id):
                    stop.set()
                test.reason.CopyFrom(text_message(Text(f"Cancelled by {who}.", f"由 {who} 取消。")))
                if test.state != pb.GUIDED_STATE_MEASURING:
                    _end(test, pb.GUIDED_STATE_CANCELLED)
                self.ledger.note(record)
            return test

    def _abandon(self, test_id: str, reason: Text) -> pb.GuidedTest:
        record = self._record(test_id)
        record.test.reason.CopyFrom(text_message(reason))
        _end(record.test, pb.GUIDED_STATE_FAILED)
        self.ledger.note(record)
        return record.test

    def _idle(self, record: Record) -> bool:
        return record.test.state != pb.GUIDED_STATE_MEASURING and age_s(record.changed_at) > self._idle_s

    def clear_alarm(self, request: pb.ClearAlarmRequest) -> None:
        check_operator(request.operator)
        instrument = self._instrument(request.instrument_id)

        def standing() -> bool:
            alarm = self.ledger.alarms.get(instrument.id)
            return alarm is not None and alarm.id == request.alarm_id

        if not standing():
            return
        with self._wires[instrument.id]:
            if not standing():
                return
            output = _source.switch_off(instrument, tries=1)
            if output == "on":
                raise _refusals.still_on()
            if output == "unknown" and not request.seen_off:
                raise _refusals.not_seen()
            cleared = pb.SwitchOffAlarm(cleared_at=now(), cleared_by=request.operator, seen_off=output != "off")
            self.ledger.amend_alarm(instrument.id, cleared)

    def tick(self) -> None:
        """End forgotten tests, and try again to switch off what has an alarm."""
        with self.ledger.lock:
            for test in self.ledger.active():
                if self._idle(self.ledger.records[test.id]):
                    self._abandon(test.id, _IDLE)
            for key, alarm in self.ledger.alarms.items():
                if self._open and not alarm.off_at and key in self._driven and not self._wires[key].locked():
                    self._spawn(partial(self._try_again, self._driven[key]))
            self.ledger.tidy()

    def _try_again(self, instrument: Driven) -> None:
        with self._wires[instrument.id]:
            if instrument.id in self.ledger.alarms and _source.switch_off(instrument, tries=1) == "off":
                self.ledger.amend_alarm(instrument.id, pb.SwitchOffAlarm(off_at=now()))


def _ask_for(test: pb.GuidedTest, number: int) -> None:
    test.state, test.step = pb.GUIDED_STATE_WIRING, number
    test.steps[number - 1].state = pb.STEP_STATE_WAITING


def _end(test: pb.GuidedTest, state: pb.GuidedState.ValueType) -> None:
    for step in test.steps:
        if step.state != pb.STEP_STATE_DONE:
            step.state = pb.STEP_STATE_PENDING
    test.state, test.step, test.ended_at = state, 0, now()
    _log.info("test ended", extra={"test_id": test.id, "state": pb.GuidedState.Name(state)})
