"""Transformer vector groups in the notation of IEC 60076-1: `YNd11`, `YNyn0d11`, `YNa0d11`, `Dzn0`."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

Connection: TypeAlias = Literal["star", "delta", "zigzag", "auto"]

_CONNECTIONS: dict[str, Connection] = {"y": "star", "d": "delta", "z": "zigzag", "a": "auto"}
_GROUP = re.compile(r"(YN|Y|D|ZN|Z)(yn|y|d|zn|z|a)(\d{1,2})(?:(yn|y|d|zn|z)(\d{1,2}))?")


@dataclass(frozen=True, slots=True)
class Winding:
    connection: Connection
    neutral: bool  # brought out; an `auto` winding shares the first winding's
    clock: int  # it lags the first winding by 30° an hour


@lru_cache(maxsize=256)
def windings(group: str) -> tuple[Winding, ...] | None:
    """The windings from high to low voltage, or None where no such transformer can be built."""
    match = _GROUP.fullmatch(group)
    if match is None:
        return None
    pairs = [(match[1].lower(), "0"), (match[2], match[3])] + ([(match[4], match[5])] if match[4] else [])
    found = tuple(Winding(_CONNECTIONS[code[0]], code.endswith("n"), int(clock)) for code, clock in pairs)
    first = found[0].connection
    for winding in found[1:]:
        turned = (first == "star") != (winding.connection in ("star", "auto"))
        if winding.clock > 11 or winding.clock % 2 != turned:
            return None
        if winding.connection == "auto" and (first != "star" or winding.clock):
            return None
    return found
