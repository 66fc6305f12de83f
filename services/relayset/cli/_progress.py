"""Progress on standard error: one line that redraws on a terminal, a line now and then in a log."""

import sys
from threading import Event, Thread
from time import monotonic
from typing import Self

from relayset.cli._console import is_terminal, tell

_BAR = 24
# Seconds before the first report, and between later ones.
TERMINAL_PACE = (0.5, 0.2)
LOG_PACE = (3.0, 5.0)


class Progress:
    """Reports the time that a `with` block has taken, and its share done once it is called with (done, total).

    A thread does the reporting, so that a long step with no count still shows life. Quick work shows nothing.
    """

    def __init__(self, label: str) -> None:
        self._label = label
        self._live = is_terminal(sys.stderr)
        self._share: float | None = None
        self._drawn = 0
        self._finished = Event()
        self._thread = Thread(target=self._report, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __call__(self, done: int, total: int) -> None:
        self._share = min(1.0, done / total) if total > 0 else None

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()
        if self._drawn:
            tell(f"\r{' ' * self._drawn}\r", end="")

    def _report(self) -> None:
        started = monotonic()
        pause, later = TERMINAL_PACE if self._live else LOG_PACE
        while not self._finished.wait(pause):
            pause = later
            line = f"{self._label} {self._gauge()}{monotonic() - started:.0f} s"
            if self._live:
                self._drawn = len(line) + sum(not character.isascii() for character in line)
                tell(f"\r{line}", end="")
            else:
                tell(line)

    def _gauge(self) -> str:
        share = self._share
        if share is None:
            return "... "
        bar = f"[{'#' * int(_BAR * share):<{_BAR}}] " if self._live else ""
        return f"{bar}{int(100 * share):3d}%  "
