"""A line test's reduction as JSON."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from relayset.documents._json import encode
from relayset.documents._phasors import polar
from relayset.grid._linetest import LineTest
from relayset.grid._problems import Lang, Text
from relayset.grid._reduction import Reduction


def reduction_json(test: LineTest, reduction: Reduction, lang: Lang) -> Iterator[str]:
    """Results are [real, imaginary], and the readings' phasors [rms, degrees]. What was not tested is left out."""
    data = _plain(reduction, lang)
    members = {"line": test.line, "length_km": test.length_km, "system_hz": test.system_hz}
    members |= data.pop("parameters") | data | {"induced": _plain(test.induced, lang)}
    opening = "{"
    for name, value in members.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield f"{opening}{encode(name)}: [\n" + ",\n".join(map(encode, value)) + "\n]"
        else:
            yield f"{opening}{encode(name)}: {encode(value)}"
        opening = ",\n"
    yield "}\n"


def _plain(value: Any, lang: Lang) -> Any:
    if isinstance(value, Text):
        return value.say(lang)
    if isinstance(value, complex):
        return [value.real + 0.0, value.imag + 0.0]  # + 0.0 drops "-0"
    if isinstance(value, tuple):
        return [_plain(item, lang) for item in value]
    if not is_dataclass(value):
        return value
    given = {field.name: item for field in fields(value) if (item := getattr(value, field.name)) is not None}
    return {
        name: polar(np.array(item, complex), 10) if name in ("u", "i") else _plain(item, lang)
        for name, item in given.items()
    }
