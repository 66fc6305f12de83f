"""A watched folder: each record that a tester exports becomes a finished test, or is set aside with its reason."""

import hashlib
import logging
import os
import posixpath
import stat
from collections.abc import Sequence
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from relayset.formats._limits import read_bytes, refusal
from relayset.formats._linetest._load import _load
from relayset.formats._waveforms._files import Files
from relayset.grid._problems import InputError, Problem, Text
from relayset.instruments._ledger import Ledger
from relayset.instruments._roster import Watched
from relayset.instruments._store import Record, now
from relayset.runtime._wire_case import problem_message, text_message
from relayset.runtime._wire_linetest import linetest_message
from relayset.v1 import instruments_pb2 as pb

DONE, REJECTED = "done", "rejected"

_NO_RECORD = (".cfg", ".cff", ".dat", ".hdr", ".inf", ".csv", ".tsv", ".txt", ".tmp", ".part")
_REFUSED = Text("The file was refused, and set aside.", "文件有误，已移至 rejected。")
_MOST_PROBLEMS = 20

_log = logging.getLogger(__name__)


class _Seen(NamedTuple):
    size: int
    changed_ns: int
    since: float  # when it was first seen like this


class _Growing(Exception):
    """A file that the record names is still being written."""


class _Beside(Files):
    """Only the settled files of the watched folder, so that a record cannot lead anywhere else on the disk."""

    def __init__(self, root: Path, home: str, settled: dict[str, bool]) -> None:
        super().__init__()
        self._root, self._home, self._settled = root, home, settled
        self.used: list[str] = []
        self.digest = hashlib.sha256()

    def _read(self, name: str) -> bytes:
        path = posixpath.normpath(posixpath.join(self._home, name))
        if path not in self._settled:
            path = next((other for other in self._settled if other.lower() == path.lower()), "")
        if not path:
            cure = ("Put it beside the record, or correct its name.", "请把它放在试验记录旁，或改正文件名。")
            raise refusal(name, "The watched folder has no such file.", "受监视的文件夹中没有该文件。", *cure)
        if not self._settled[path]:
            raise _Growing
        content = read_bytes(self._root / path)
        self.used.append(path)
        self.digest.update(content)
        return content


def _printable(name: str) -> str:
    """A share may hold names in GBK."""
    raw = os.fsencode(name)
    try:
        return raw.decode()
    except UnicodeError:
        return raw.decode("gb18030", "replace")


class Watcher:
    def __init__(self, watched: Watched, ledger: Ledger) -> None:
        self._watched, self._root, self._ledger = watched, watched.folder, ledger
        self._seen: dict[str, _Seen] = {}
        self._again: dict[str, float] = {}  # when a record that failed is read next
        self._missing = False

    def look(self) -> None:
        was_missing, self._missing = self._missing, not self._root.is_dir()
        if self._missing and not was_missing:
            _log.warning("the watched folder is not there", extra={"instrument": self._watched.id})
        self._seen, time = self._scan(), monotonic()
        self._again = {name: due for name, due in self._again.items() if name in self._seen}
        settled = {name: time - seen.since >= self._watched.settle_s for name, seen in self._seen.items()}
        for name in sorted(self._seen):
            if settled.get(name) and not name.lower().endswith(_NO_RECORD) and time >= self._again.get(name, 0):
                self._again[name] = time + self._watched.settle_s
                try:
                    self._take(name, settled)
                except _Growing:
                    continue
                except OSError as error:
                    self._again[name] += self._watched.patience_s
                    _log.error("a file could not be taken", extra={"file": name, "error": repr(error)})

    def _scan(self) -> dict[str, _Seen]:
        """Plain files only: no link is followed."""
        found = {}
        for folder, folders, files in os.walk(self._root):
            skipped = (DONE, REJECTED) if Path(folder) == self._root else ()
            folders[:] = [name for name in folders if name not in skipped and not name.startswith(".")]
            for path in (Path(folder, name) for name in files if not name.startswith((".", "~$"))):
                try:
                    status = path.lstat()
                except OSError:
                    continue
                if stat.S_ISREG(status.st_mode):
                    name, seen = (
                        path.relative_to(self._root).as_posix(),
                        _Seen(status.st_size, status.st_mtime_ns, monotonic()),
                    )
                    before = self._seen.get(name)
                    found[name] = before if before and before[:2] == seen[:2] else seen
        return found

    def _take(self, name: str, settled: dict[str, bool]) -> None:
        home, file = posixpath.split(name)
        files = _Beside(self._root, home, settled)
        try:
            linetest = linetest_message(_load(files.read(file), _printable(file), files))
        except (_Growing, OSError):
            raise
        except InputError as error:
            self._refuse(name, error.problems)
            return
        except Exception as error:
            _log.exception("a file could not be read", extra={"file": name})
            why = (f"Reading it failed ({type(error).__name__}).", f"读取失败（{type(error).__name__}）。")
            self._refuse(name, refusal(_printable(file), *why, "The log has the cause.", "原因见日志。").problems)
            return
        latest = self._scan()
        if any(latest.get(used) != self._seen[used] for used in files.used):
            raise _Growing
        test = self._ended(name, files.digest.hexdigest(), pb.GUIDED_STATE_FINISHED)
        if test.id not in self._ledger.records:
            self._ledger.store.save_file(test.id, linetest.SerializeToString())
            for measurement in linetest.measurements:
                measurement.ClearField("waveform")
            test.linetest.CopyFrom(linetest)
            self._ledger.commit(Record(test))
            _log.info("a file has arrived", extra={"test_id": test.id, "file": name})
        for used in dict.fromkeys(files.used):  # the record first, so that it is never left without its waveforms
            self._move(used, self._root / DONE / test.id)
            del settled[used]

    def _refuse(self, name: str, problems: Sequence[Problem]) -> None:
        """Not at once: its waveforms may be on their way. They stay where they are, for a corrected record."""
        seen = self._seen[name]
        if monotonic() - seen.since < self._watched.patience_s or self._scan().get(name) != seen:
            return
        test = self._ended(name, f"{name!a} {seen.size} {seen.changed_ns}", pb.GUIDED_STATE_FAILED)
        test.reason.CopyFrom(text_message(_REFUSED))
        test.problems.extend(map(problem_message, problems[:_MOST_PROBLEMS]))
        if test.id not in self._ledger.records:
            self._ledger.commit(Record(test))
        _log.warning("a file was refused", extra={"test_id": test.id, "file": name})
        target = self._root / REJECTED / test.id
        target.mkdir(parents=True, exist_ok=True)
        reasons = "".join(f"{problem.say('zh')}\n{problem.say('en')}\n" for problem in problems)
        (target / "reason.txt").write_text(reasons, "utf-8")
        self._move(name, target)

    def _ended(self, name: str, identity: str, state: pb.GuidedState.ValueType) -> pb.GuidedTest:
        """The id follows from the content, so a file that arrives twice is one test."""
        digest = hashlib.sha256(f"{self._watched.id} {identity}".encode()).hexdigest()
        return pb.GuidedTest(
            id=f"file-{digest[:32]}",
            instrument_id=self._watched.id,
            state=state,
            started_at=now(),
            ended_at=now(),
            file=_printable(name),
        )

    def _move(self, name: str, target: Path) -> None:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (self._root / name).replace(target / name)
