"""A case as JSON, YAML or CSV files."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

from relayset.formats._csv import escape
from relayset.formats._layout import STUDY_HEADERS, Value, study_rows, table_rows, used_fields
from relayset.formats._tables import STUDY, TABLES
from relayset.grid._problems import Lang


def json_bytes(data: Mapping[str, Any]) -> bytes:
    """One row a line, so that a change to a case makes a small diff."""

    def entry(value: object) -> str:
        if isinstance(value, list):
            return "[\n" + ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n ]"
        return json.dumps(value, ensure_ascii=False)

    return ("{\n" + ",\n".join(f' "{name}": {entry(value)}' for name, value in data.items()) + "\n}\n").encode()


def yaml_bytes(data: Mapping[str, Any]) -> bytes:
    import yaml

    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        data, Dumper=dumper, allow_unicode=True, sort_keys=False, default_flow_style=None, width=400
    ).encode()


def csv_files(data: Mapping[str, Any], lang: Lang) -> dict[str, bytes]:
    """The files keep the tables' own names in both languages."""
    files = {}
    for name, table in TABLES.items():
        if table is STUDY:
            given = [[row[0 if lang == "zh" else 1], row[2]] for row in study_rows(data, lang) if row[2] is not None]
            files["study.csv"] = _csv_bytes([[title.say(lang) for title in STUDY_HEADERS[::2]], *given])
        elif name in data:
            fields = used_fields(table, data[name])
            names = [field.header(lang) if lang == "zh" else field.name for field in fields]
            files[f"{name}.csv"] = _csv_bytes([names, *table_rows(fields, data[name], lang)])
    return files


def _csv_bytes(rows: Sequence[Sequence[Value]]) -> bytes:
    stream = io.StringIO(newline="")
    csv.writer(stream).writerows([escape(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")  # Excel takes a file with no mark for the system's code page
