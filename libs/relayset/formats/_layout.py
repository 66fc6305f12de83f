"""A case as the rows of its sheets, for the workbook and CSV writers."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from relayset.formats._cells import SEPARATORS
from relayset.formats._fields import Field, Table
from relayset.formats._tables import STUDY, defaults
from relayset.grid._problems import Lang, Text

Value: TypeAlias = str | float | None

YES_NO = (Text("yes", "是"), Text("no", "否"))
STUDY_HEADERS = (Text("Setting", "项目"), Text("Field", "字段"), Text("Value", "取值"), Text("Default", "默认值"))


def spell(field: Field, value: Any, lang: Lang) -> Value:
    """A value as its cell shows it."""
    comma = "、" if lang == "zh" else ", "
    if value is None or value in ("", ()):
        return None
    match field.kind:
        case "flag":
            return YES_NO[not value].say(lang)
        case "choice":
            return field.spell(value, lang)
        case "choices":
            return comma.join(field.spell(item, lang) for item in value)
        case "ids":
            awkward = any(SEPARATORS.search(item) or item.startswith('["') for item in value)
            return json.dumps(value, ensure_ascii=False) if awkward else comma.join(value)
    return value if isinstance(value, str | int) else float(value)


def header(field: Field, lang: Lang) -> str:
    """A workbook's header: the label and unit, over the name that messages and the other formats use."""
    return f"{field.header(lang)}{' *' * field.required}\n{field.name}"


def used_fields(table: Table, rows: Sequence[Mapping[str, Any]]) -> list[Field]:
    """The fields that any row gives; all that a row can keep, where there is no row."""
    used = {name for row in rows for name in row}
    return [field for field in table.fields if field.name in used or (not rows and field.kind != "ratio")]


def table_rows(fields: Sequence[Field], rows: Sequence[Mapping[str, Any]], lang: Lang) -> list[list[Value]]:
    return [[spell(field, row.get(field.name), lang) for field in fields] for row in rows]


def study_rows(data: Mapping[str, Any], lang: Lang) -> list[list[Value]]:
    """One row for each field of the study, under `STUDY_HEADERS`."""
    given = {"format": data.get("format"), "name": data.get("name"), **data.get("study", {})}
    usual = defaults("study")
    return [
        [field.header(lang), field.name, *(spell(field, values.get(field.name), lang) for values in (given, usual))]
        for field in STUDY.fields
    ]
