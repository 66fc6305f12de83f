"""A case as an OpenDocument workbook."""

import io
import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from relayset.formats._layout import STUDY_HEADERS, Value, header, study_rows, table_rows, used_fields
from relayset.formats._tables import STUDY, TABLES
from relayset.grid._problems import Lang

_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_SPACE = 'xmlns:{0}="urn:oasis:names:tc:opendocument:xmlns:{0}:1.0"'
_MANIFEST = (
    f'{_DECLARATION}<manifest:manifest {_SPACE.format("manifest")} manifest:version="1.2">'
    f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_TYPE}"/>'
    '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/></manifest:manifest>'
)


def ods_bytes(data: Mapping[str, Any], lang: Lang) -> bytes:
    sheets = []
    rows: list[list[Value]]
    for name, table in TABLES.items():
        if table is STUDY:
            rows = [[title.say(lang) for title in STUDY_HEADERS], *study_rows(data, lang)]
        else:
            fields = used_fields(table, data.get(name, ()))
            rows = [[header(field, lang) for field in fields], *table_rows(fields, data.get(name, ()), lang)]
        sheets.append(_table(table.label.say(lang), rows))
    spaces = " ".join(map(_SPACE.format, ("office", "table", "text")))
    content = (
        f'{_DECLARATION}<office:document-content {spaces} office:version="1.2"><office:body><office:spreadsheet>'
        f"{''.join(sheets)}</office:spreadsheet></office:body></office:document-content>"
    )
    stream = io.BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _TYPE, ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", _MANIFEST)
        archive.writestr("content.xml", content)
    return stream.getvalue()


def _table(name: str, rows: Sequence[Sequence[Value]]) -> str:
    columns = f'<table:table-column table:number-columns-repeated="{len(rows[0])}"/>'
    body = "".join(f"<table:table-row>{''.join(map(_cell, row))}</table:table-row>" for row in rows)
    return f'<table:table table:name="{name}">{columns}{body}</table:table>'


def _cell(value: Value) -> str:
    if value is None:
        return "<table:table-cell/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value!r}"'
    text = re.sub("(?<= ) ", "<text:s/>", escape(str(value))).replace("\t", "<text:tab/>")
    paragraphs = "".join(f"<text:p>{line}</text:p>" for line in text.split("\n"))
    return f"<table:table-cell office:value-type={kind}>{paragraphs}</table:table-cell>"
