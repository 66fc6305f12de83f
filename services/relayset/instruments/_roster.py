"""The instruments file: the only source of an address that the service connects to."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, Field
from pyvisa.rname import InvalidResourceName, parse_resource_name

from relayset.grid._problems import InputError, Problem, Text
from relayset.instruments._checked import Model, Wrong, checked, problem, read
from relayset.instruments._profile import PACKAGED, Profile, ScpiProfile, Word, load_profile

ID = re.compile(r"[A-Za-z0-9_-]{1,64}")
ID_RULE = Text("An id is 1 to 64 ASCII letters, digits, - and _.", "编号应为 1～64 位 ASCII 字母、数字、- 或 _。")


@dataclass(frozen=True, slots=True)
class Driven:
    id: str
    name: str
    profile: Profile
    address: str  # a VISA resource name, or host:port
    unit: int = 1


@dataclass(frozen=True, slots=True)
class Watched:
    id: str
    name: str
    folder: Path
    settle_s: float
    patience_s: float


Entry: TypeAlias = Driven | Watched


def _id(text: str) -> str:
    if not ID.fullmatch(text):
        raise Wrong(*ID_RULE)
    return text


class _Named(Model):
    id: Annotated[str, AfterValidator(_id)]
    name: str = ""


class _Driven(_Named):
    profile: Word
    address: Word
    unit: int = Field(default=1, ge=0, le=255)


class _Watched(_Named):
    folder: Word
    settle_s: float = Field(default=5.0, ge=0.1, le=3600)
    patience_s: float = Field(default=60.0, ge=0, le=86400)


class _File(Model):
    format: Literal["relayset-instruments/1"]
    instruments: list[dict[str, Any]] | None = None


def load_roster(*paths: Path) -> dict[str, Entry]:
    """Raises `InputError` with every fault, those of the profiles too."""
    found: dict[str, Entry] = {}
    places: set[object] = set()
    problems: list[Problem] = []
    for path in paths:
        for number, data in enumerate(checked(_File, read(path), path).instruments or (), 1):
            key = f"instruments[{number}]"
            try:
                entry = _entry(data, path, key)
            except InputError as error:
                problems += error.problems
                continue
            place = entry.folder if isinstance(entry, Watched) else (entry.address.lower(), entry.unit)
            if entry.id.lower() in map(str.lower, found) or place in places:
                twice = Text(
                    "Another instrument has this id, address or folder.", "编号、地址或文件夹与另一台仪器相同。"
                )
                problems.append(problem(path, key, twice))
            found[entry.id] = entry
            places.add(place)
    if problems:
        raise InputError(dict.fromkeys(problems))
    return found


def _entry(data: dict[str, Any], path: Path, key: str) -> Entry:
    if "folder" in data:
        watched = checked(_Watched, data, path, key)
        folder = (path.parent / watched.folder).resolve()
        return Watched(watched.id, watched.name or watched.id, folder, watched.settle_s, watched.patience_s)
    driven = checked(_Driven, data, path, key)
    packaged = {file.stem: file for file in PACKAGED.glob("*.yaml")}
    profile = load_profile(packaged.get(driven.profile) or path.parent / driven.profile)
    name = driven.name or profile.name
    if isinstance(profile, ScpiProfile):
        try:
            return Driven(driven.id, name, profile, str(parse_resource_name(driven.address)))
        except InvalidResourceName:
            form = "TCPIP::HOST::5025::SOCKET"
    else:
        host, _, port = driven.address.rpartition(":")
        if re.fullmatch(r"[\w.-]+|\[[0-9A-Fa-f:.]+\]", host) and port.isdecimal() and 0 < int(port) < 65536:
            return Driven(driven.id, name, profile, f"{host}:{int(port)}", driven.unit)
        form = "HOST:502"
    raise InputError([problem(path, f"{key}.address", Text(f"Write it like {form}.", f"请按 {form} 填写。"))])
