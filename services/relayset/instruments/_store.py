"""The service's folder. Every write is whole or absent, and on the disk before it returns."""

import json
import logging
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from google.protobuf.json_format import MessageToDict, MessageToJson, Parse, ParseDict, ParseError

from relayset.runtime import _config
from relayset.v1 import instruments_pb2 as pb

ENDS = (pb.GUIDED_STATE_FINISHED, pb.GUIDED_STATE_CANCELLED, pb.GUIDED_STATE_FAILED)

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def age_s(time: str) -> float:
    return (datetime.now(UTC) - datetime.fromisoformat(time)).total_seconds()


@dataclass(slots=True)
class Record:
    test: pb.GuidedTest
    digest: str = ""  # of the request that started it
    request_id: str = ""
    changed_at: str = ""

    def copy(self) -> "Record":
        test = pb.GuidedTest()
        test.CopyFrom(self.test)
        return replace(self, test=test)


def _write(path: Path, content: bytes) -> None:
    fresh = path.with_name(path.name + ".new")
    with fresh.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    fresh.replace(path)
    if sys.platform != "win32":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Store:
    """One process at a time holds the folder, until `close`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in ("tests", "files", "alarms", "reports"):
            (folder / name).mkdir(exist_ok=True)
        self._lock = (folder / "lock").open("w")
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(self._lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self._lock.close()
            used = ("Another instrument service uses this folder.", "另一个仪器服务正在使用此文件夹。")
            raise _config.refused("INSTRUMENTS_DATA", *used, "Stop it first.", "请先停止它。") from None
        self.damaged: list[Path] = []

    def close(self) -> None:
        self._lock.close()

    def _all(self, kind: str, parse: Callable[[bytes], _T]) -> list[_T]:
        found = []
        for path in sorted((self._folder / kind).glob("*.json")):
            try:
                found.append(parse(path.read_bytes()))
            except (ValueError, KeyError, TypeError, ParseError) as error:
                _log.error("a file is damaged", extra={"file": str(path), "error": repr(error)})
                self.damaged.append(path)
        return found

    def set_damaged_aside(self) -> None:
        while self.damaged:
            path = self.damaged.pop()
            path.replace(path.with_suffix(".damaged"))

    def records(self) -> list[Record]:
        def parse(content: bytes) -> Record:
            data = json.loads(content)
            test = ParseDict(data["test"], pb.GuidedTest(), ignore_unknown_fields=True)
            age_s(data["changed_at"])
            return Record(test, data["digest"], data["request_id"], data["changed_at"])

        return self._all("tests", parse)

    def save(self, record: Record) -> None:
        test = MessageToDict(record.test, preserving_proto_field_name=True)
        data = {"digest": record.digest, "request_id": record.request_id, "changed_at": record.changed_at, "test": test}
        _write(self._folder / "tests" / f"{record.test.id}.json", json.dumps(data, ensure_ascii=False).encode())

    def forget(self, test_id: str) -> None:
        self.drop_file(test_id)
        (self._folder / "tests" / f"{test_id}.json").unlink(missing_ok=True)

    def save_file(self, test_id: str, linetest: bytes) -> None:
        """What came through a watched folder, which with its waveforms is too large for the record."""
        _write(self._folder / "files" / f"{test_id}.binpb", linetest)

    def file(self, test_id: str) -> bytes:
        return (self._folder / "files" / f"{test_id}.binpb").read_bytes()

    def drop_file(self, test_id: str) -> None:
        (self._folder / "files" / f"{test_id}.binpb").unlink(missing_ok=True)

    def alarms(self) -> list[pb.SwitchOffAlarm]:
        return self._all("alarms", lambda content: Parse(content, pb.SwitchOffAlarm()))

    def save_alarm(self, alarm: pb.SwitchOffAlarm) -> None:
        _write(self._folder / "alarms" / f"{alarm.instrument_id}.json", MessageToJson(alarm).encode())

    def drop_alarm(self, instrument_id: str) -> None:
        (self._folder / "alarms" / f"{instrument_id}.json").unlink(missing_ok=True)

    def reports(self) -> list[pb.InstrumentReport]:
        return self._all("reports", lambda content: Parse(content, pb.InstrumentReport()))

    def save_report(self, report: pb.InstrumentReport) -> None:
        _write(self._folder / "reports" / f"{report.report_id}.json", MessageToJson(report).encode())

    def drop_report(self, report_id: str) -> None:
        (self._folder / "reports" / f"{report_id}.json").unlink(missing_ok=True)
