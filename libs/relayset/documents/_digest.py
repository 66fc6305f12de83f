"""Short digests that tie a printed page to the data it came from."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from hashlib import sha256

from relayset.grid._case import Case
from relayset.grid._results import Setting


def case_digest(case: Case) -> str:
    """The same for the same data, whatever the file format, the order of rows, the case's name and the notes."""
    tables = (getattr(case, entry.name) for entry in fields(case) if entry.name not in ("name", "study", "warnings"))
    return _digest([_canonical(case.study), *(_canonical(row) for table in tables for row in table)])


def values_digest(settings: Iterable[Setting]) -> str:
    """Changes when anything that is entered into the relay does."""
    return _digest(
        _canonical(
            (
                *(s.function, s.stage, s.enabled, s.secondary, s.time_s, s.directional, s.swing_blocking),
                *((extra.key, extra.value) for extra in s.extras),
            )
        )
        for s in settings
    )


def _canonical(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:z.10g}"
    if isinstance(value, tuple):
        return f"({','.join(map(_canonical, value))})"
    if is_dataclass(value):
        given = ((f.name, getattr(value, f.name)) for f in fields(value) if f.name not in ("note", "derived"))
        return f"{type(value).__name__}({','.join(f'{k}={_canonical(v)}' for k, v in given if v not in (None, ''))})"
    return ascii(value)


def _digest(lines: Iterable[str]) -> str:
    return sha256("\n".join(sorted(lines)).encode()).hexdigest()[:12]
