"""Standard output and standard error, whatever their encoding and whoever stops reading them."""

import codecs
import io
import json
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

_PLAIN = {
    "Ω": "ohm", "°": "deg", "≥": ">=", "≤": "<=", "∞": "inf", "×": "x", "−": "-", "—": "-", "–": "-", "′": "'",
    "″": "''", "√": "sqrt", "φ": "phi", "Δ": "d", "·": ".", "±": "+-", "Π": "pi", "∠": "@",
    "→": "->", "“": '"', "”": '"',
}  # fmt: skip


def _respell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def _escape(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def prepare_streams() -> None:
    """Make both streams spell out a character that their encoding lacks, instead of failing."""
    codecs.register_error("relayset.respell", _respell)
    codecs.register_error("relayset.escape", _escape)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="relayset.respell")


def _encoding() -> str:
    return codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name


def spell(text: str) -> str:
    """The text as standard output will show it, so that columns can be aligned."""
    return text if text.isascii() else text.encode(_encoding(), "relayset.respell").decode(_encoding())


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def columns() -> int | None:
    return shutil.get_terminal_size().columns - 1 if is_terminal(sys.stdout) else None


def show(pieces: Iterable[str]) -> None:
    """Write to standard output. A reader that has had enough, such as `head`, is no failure."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        _abandon(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "stdout") from error


def show_json(pieces: Iterable[str]) -> None:
    """Where standard output is not UTF-8, JSON is escaped to ASCII, which reads the same both ways."""
    encoding = "utf-8" if _encoding() == "utf-8" else "ascii"
    show(piece.encode(encoding, "relayset.escape").decode(encoding) for piece in pieces)


def tell(text: str, end: str = "\n") -> None:
    """Write to standard error, if anybody is there."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.write(text + end)
        sys.stderr.flush()
    except OSError:
        _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Send what is still buffered nowhere, or Python would complain of it when it exits."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
