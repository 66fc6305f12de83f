"""Child processes that are started again when they die, and that never outlive this one."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from threading import Thread
from time import monotonic
from typing import IO

_LOG_BYTES = 10 << 20
_STEADY_S = 10.0  # a child that ran this long is started again at once
_LONGEST_PAUSE_S = 10.0
_PR_SET_PDEATHSIG = 1


def _bound_to_parent(number: int) -> Callable[[], None] | None:
    """On Linux, a hook that has the kernel end a child when this process is killed outright."""
    if sys.platform != "linux":
        return None
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def bind() -> None:
        prctl(_PR_SET_PDEATHSIG, number)
        if os.getppid() != parent:
            os._exit(1)

    return bind


class Child:
    """Use it from the main thread only: the kernel binds a child to the thread that started it."""

    def __init__(
        self, name: str, command: Sequence[str], environment: Mapping[str, str], logs: Path, gently: bool = False
    ) -> None:
        """With `gently`, it gets SIGTERM and not SIGKILL when this process is killed."""
        self._orphaned = signal.SIGTERM if gently else signal.SIGKILL
        self.name, self.log = name, logs / f"{name}.log"
        self._command, self._environment = command, environment
        self._handler = RotatingFileHandler(self.log, maxBytes=_LOG_BYTES, backupCount=2, encoding="utf-8")
        self._process: subprocess.Popen[bytes] | None = None
        self._copier: Thread | None = None
        self._started, self._due, self._pause = 0.0, 0.0, 0.0
        self.last_line = ""

    def start(self) -> None:
        # In a session of its own it does not get the terminal's Ctrl-C, and so can be stopped in order.
        self._process = subprocess.Popen(
            self._command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=_bound_to_parent(self._orphaned),
        )
        self._started = monotonic()
        self._copier = Thread(target=self._copy, args=(self._process.stdout,), daemon=True)
        self._copier.start()

    def _copy(self, output: IO[bytes]) -> None:
        with output:
            for line in output:
                self.last_line = line.decode(errors="replace").rstrip()
                self._handler.handle(logging.makeLogRecord({"msg": self.last_line}))

    def ended(self) -> int | None:
        """Its exit code, once for each death."""
        if self._process is None or self._process.poll() is None:
            return None
        code = self._process.returncode
        self._reap()
        steady = monotonic() - self._started > _STEADY_S
        self._pause = 0.0 if steady else min(2 * self._pause + 0.25, _LONGEST_PAUSE_S)
        self._due = monotonic() + self._pause
        return code

    def revive(self) -> None:
        if self._process is None and monotonic() >= self._due:
            self.start()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def finish(self, grace_s: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace_s)
            self._reap()
        self._handler.close()

    def _reap(self) -> None:
        """Whatever it started goes with it."""
        assert self._process is not None and self._copier is not None
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._copier.join(2)
        self._process = None
