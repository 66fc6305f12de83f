"""A case from JSON-shaped data."""

from collections.abc import Mapping
from typing import Any

from relayset.grid import _case as m
from relayset.grid._coefficients import MEANINGS, Coefficients

_ROWS: dict[str, Any] = {
    "buses": m.Bus, "sources": m.Source, "generators": m.Generator, "lines": m.Line, "mutuals": m.Mutual,
    "transformers": m.Transformer, "earthing_transformers": m.EarthingTransformer, "switches": m.Switch,
    "modes": m.Mode, "relays": m.Relay, "pins": m.Pin, "limits": m.Limit, "uncoordinated": m.UncoordinatedPoint,
    "overrides": m.Override,
}  # fmt: skip


def parse_case(data: Mapping[str, Any]) -> m.Case:
    kv = {bus["id"]: bus["nominal_kv"] for bus in data["buses"]}
    tables: dict[str, Any] = {}
    for table, kind in _ROWS.items():
        rows = []
        for given in data.get(table, ()):
            row = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items() if v is not None}
            if table == "buses":
                row.setdefault("base_kv", m.average_kv(row["nominal_kv"]))
            elif table == "generators":
                row.setdefault("x2_pu", row["xd2_pu"])
            elif table == "relays":
                row.setdefault("vt_primary_kv", kv[row["bus"]])
            rows.append(kind(**row))
        if rows:
            tables[table] = tuple(rows)
    study = dict(data.get("study", {}))
    coefficients = Coefficients(**{name: study.pop(name) for name in MEANINGS if name in study})
    return m.Case(name=data.get("name", ""), study=m.Study(coefficients=coefficients, **study), **tables)
