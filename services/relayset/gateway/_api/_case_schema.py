"""The JSON Schema of a case as the gateway writes it, made from the format's own tables."""

from typing import Any

from relayset.formats._fields import Field, Table
from relayset.formats._tables import STUDY, TABLES
from relayset.grid._case import FORMAT

_TYPES = {"number": "number", "integer": "integer", "flag": "boolean"}


def case_schema() -> dict[str, Any]:
    tables = {name: {"type": "array", "items": _row(table)} for name, table in TABLES.items() if table is not STUDY}
    return {
        "type": "object",
        "description": "A case as it was entered. Empty tables, defaults and derived values are left out.",
        "properties": {"format": {"const": FORMAT}, "name": {"type": "string"}, **tables, "study": _row(STUDY)},
        "required": ["format", "buses"],
    }


def _row(table: Table) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": {
            name: _value(field) | {"description": field.header("en")} for name, field in table.by_name.items()
        },
        "required": [field.name for field in table.required if not field.instead],
    }


def _value(field: Field) -> dict[str, Any]:
    one = {"type": _TYPES.get(field.kind, "string")} | ({"enum": list(field.choices)} if "choice" in field.kind else {})
    return {"type": "array", "items": one} if field.kind in ("ids", "choices") else one
