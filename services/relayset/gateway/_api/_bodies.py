"""Answers that are no small JSON object: long documents and files."""

from collections.abc import Iterable, Iterator
from typing import IO, Any
from urllib.parse import quote

from fastapi.responses import StreamingResponse

from relayset.gateway._api._negotiation import JSON

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = "application/zip"
_CHUNK = 1 << 18


def binary(*media_types: str) -> dict[str, Any]:
    """Describes a body in these types."""
    return {"content": {kind: {"schema": {"type": "string", "format": "binary"}} for kind in media_types}}


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def long_json(pieces: Iterable[str]) -> StreamingResponse:
    """The pieces are made in a worker thread, as the caller reads them."""

    def chunks() -> Iterator[bytes]:
        chunk = bytearray()
        for piece in pieces:
            chunk += piece.encode(errors="backslashreplace")
            if len(chunk) > _CHUNK:
                yield bytes(chunk)
                chunk.clear()
        yield bytes(chunk)

    return StreamingResponse(chunks(), media_type=JSON)


def long_file(file: IO[bytes], name: str, media_type: str) -> StreamingResponse:
    """Sends what was written to the file, and closes it."""

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(lambda: file.read(_CHUNK), b"")

    return StreamingResponse(
        chunks(), media_type=media_type, headers=attachment(name) | {"Content-Length": str(file.tell())}
    )
