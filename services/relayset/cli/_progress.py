"""Progress on standard error: one line that redraws on a terminal, a line now and then in a log."""

import sys
from time import monotonic
from typing import Self

from relayset.cli._console import is_terminal, tell

_BAR = 24


class Progress:
    """Call it with the work done and the total. Work that ends quickly shows nothing."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._live = is_terminal(sys.stderr)
        self._started = monotonic()
        self._due = self._started + (0.5 if self._live else 2.0)
        self._drawn = 0

    def __enter__(self) -> Self:
        return self

    def __call__(self, done: int, total: int) -> None:
        now = monotonic()
        if now < self._due or total <= 0:
            return
        self._due = now + (0.1 if self._live else 5.0)
        share = min(1.0, done / total)
        figures = f"{int(100 * share):3d}%  {now - self._started:.0f} s"
        if self._live:
            line = f"{self._label} [{'#' * int(_BAR * share):<{_BAR}}] {figures}"
            self._drawn = len(line) + sum(not character.isascii() for character in line)
            tell(f"\r{line}", end="")
        else:
            tell(f"{self._label} {figures}")

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            tell(f"\r{' ' * self._drawn}\r", end="")
