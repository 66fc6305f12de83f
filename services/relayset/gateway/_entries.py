"""What a sheet tells the site to enter into a device, value by value."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from math import isfinite
from typing import Any, TypeAlias

from relayset.documents._dossier import Device
from relayset.gateway._archive import pack
from relayset.grid._results import Setting, Settings
from relayset.runtime._wire_settings import result_message

Entry: TypeAlias = dict[str, Any]
_PLACE = ("function", "stage", "item", "unit")


@dataclass(frozen=True)
class SheetContent:
    """Two sheets with the same `digest` set a device alike."""

    entries: list[Entry]
    digest: str
    message: bytes


def sheet_content(device: Device) -> SheetContent:
    relay = device.relay
    own: list[tuple[str, object, str | None]] = [
        ("line", relay.line, None),
        ("bus", relay.bus, None),
        ("model", relay.model, None),
        ("ct_primary_a", relay.ct_primary_a, "A"),
        ("ct_secondary_a", relay.ct_secondary_a, "A"),
        ("vt_primary_kv", relay.vt_primary_kv, "kV"),
        ("vt_secondary_v", relay.vt_secondary_v, "V"),
        ("characteristic", relay.characteristic if device.has_distance else None, None),
    ]
    entries = [_entry(None, *item) for item in own]
    entries += [_entry(setting, *item) for setting in device.settings for item in _items(setting)]
    entries = [entry for entry in entries if entry["value"] not in (None, "")]
    message = result_message(Settings(device.settings, device.findings)).SerializeToString()
    return SheetContent(entries, sha256(json.dumps(entries).encode()).hexdigest(), pack(message))


def _items(setting: Setting) -> Iterator[tuple[str, object, str | None]]:
    yield "enabled", setting.enabled, None
    yield "primary", setting.primary, setting.unit
    yield "secondary", setting.secondary, setting.unit
    yield "time_s", setting.time_s, "s"
    yield "directional", setting.directional, None
    yield "swing_blocking", setting.swing_blocking, None
    for extra in setting.extras:
        yield extra.key, extra.value, extra.unit
        yield f"{extra.key}.secondary", extra.secondary, extra.secondary_unit


def _entry(setting: Setting | None, item: str, value: object, unit: str | None) -> Entry:
    """Numbers keep ten digits, so that a change in the last bit makes no sheet stale."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = float(f"{value:z.10g}") if isfinite(value) else None
    function, stage = (setting.function, setting.stage) if setting else (None, None)
    return {"function": function, "stage": stage, "item": item, "unit": unit or None, "value": value}


def side_by_side(old: list[Entry], new: list[Entry]) -> list[dict[str, Any]]:
    """Every value of either, with None where one lacks it."""
    was, now = ({tuple(entry[name] for name in _PLACE): entry["value"] for entry in side} for side in (old, new))
    return [
        dict(zip(_PLACE, key, strict=True))
        | {"old": was.get(key), "new": now.get(key), "changed": was.get(key) != now.get(key)}
        for key in was | now
    ]
