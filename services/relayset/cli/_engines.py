"""Where a command's calculation runs: in this process, or on a platform."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Protocol

from relayset.grid._case import Case
from relayset.grid._faults import BusFaults, Equivalent, Fault, FaultResult
from relayset.grid._problems import Lang
from relayset.grid._results import Settings


class Engines(Protocol):
    def settings(self, progress: Callable[[int, int], None]) -> Settings: ...
    def bus_faults(self, mode: str) -> BusFaults: ...
    def solve_faults(self, faults: Sequence[Fault]) -> list[FaultResult]: ...
    def equivalents(self) -> list[Equivalent]: ...


def engines(case: Case, options: Namespace, lang: Lang) -> Engines:
    if not options.server:
        return _Here(case)
    from relayset.cli._platform import Platform
    from relayset.cli._remote import Remote

    return Remote.scratch(Platform.from_environment(options.server, lang), case)


class _Here:
    def __init__(self, case: Case) -> None:
        self._case = case

    def settings(self, progress: Callable[[int, int], None]) -> Settings:
        from relayset.settings._study import calculate
        from relayset.shortcircuit._engine import Engine

        return calculate(self._case, Engine(self._case), progress)

    def bus_faults(self, mode: str) -> BusFaults:
        from relayset.shortcircuit import bus_faults

        return bus_faults(self._case, mode)

    def solve_faults(self, faults: Sequence[Fault]) -> list[FaultResult]:
        from relayset.shortcircuit._terminals import solve_faults

        return solve_faults(self._case, faults)

    def equivalents(self) -> list[Equivalent]:
        from relayset.shortcircuit._equivalents import equivalents

        return equivalents(self._case)
