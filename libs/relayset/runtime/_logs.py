"""JSON logs on standard error, one record a line, each with the id of the request that caused it."""

import json
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from uuid import uuid4

from relayset.runtime import _config

request_id: ContextVar[str] = ContextVar("request_id", default="")

_SAFE_ID = re.compile(r"[A-Za-z0-9._:-]{1,128}")
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_LEVELS = ("debug", "info", "warning", "error")


def safe_id(offered: str | None) -> str:
    """A caller's request id if it is plain enough for headers and logs, else a new one."""
    return offered if offered and _SAFE_ID.fullmatch(offered) else uuid4().hex


@contextmanager
def following(offered: str | None) -> Iterator[str]:
    """Log under a request id, and pass it on in calls, until the block ends."""
    token = request_id.set(safe_id(offered))
    try:
        yield request_id.get()
    finally:
        request_id.reset(token)


class _Formatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "logger": record.name,
            "message": record.getMessage(),
        }
        if request_id.get():
            entry["request_id"] = request_id.get()
        entry |= {name: value for name, value in vars(record).items() if name not in _STANDARD}
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def configure(service: str) -> None:
    """Whatever is given to a logger as `extra` becomes keys of the record."""
    level = _config.text("LOG_LEVEL", "info").lower()
    if level not in _LEVELS:
        known = ", ".join(_LEVELS)
        raise _config.refused("LOG_LEVEL", "No such level.", "没有此级别。", f"Use one of {known}.", f"可选：{known}。")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(service))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
