"""The blank workbook of a line test."""

import io
from os import PathLike
from pathlib import Path
from typing import Any

import xlsxwriter
from wcwidth import wcswidth

from relayset.formats._atomic import write_file
from relayset.formats._describe import options, span
from relayset.formats._fields import Field, Table
from relayset.formats._layout import header
from relayset.formats._limits import refusal
from relayset.formats._linetest._tables import ACROSS, LISTS, MAX_ROWS, MEASUREMENTS, PARTS
from relayset.formats._tables import GUIDE
from relayset.grid._problems import Lang, Text

_HEADERS = (Text("Item", "项目"), Text("Field", "字段"), Text("Value", "取值"), Text("Note", "说明"))
_GUIDE_HEADERS = (Text("Column", "列"), Text("Field", "字段"), Text("Range", "范围"), Text("Note", "说明"))
_INTRODUCTION = (
    Text(
        "The record of one line's test by DL/T 1583. Items marked * are required on a sheet that is used.",
        "一条线路按 DL/T 1583 进行试验的记录。所用工作表中带 * 的项目必填。",
    ),
    Text(
        "Quantities are primary. A measurement with no readings, and a sheet left blank, count as not tested.",
        "所有量均为一次值；没有读数的试验项目和留空的工作表视为未做。",
    ),
    Text("Then run: relayset reduce FILE --out DIR", "填好后运行：relayset reduce 文件 --out 文件夹"),
)
# A single circuit, 5 Hz either side of 50 Hz (4.6.2).
_USUAL = [
    (f"{system}_{end}", hertz, phase)
    for system, phases in (("positive", ("A", "B", "C")), ("zero", ("",)))
    for end in ("short", "open")
    for hertz in (45, 55)
    for phase in phases
]


def write_template(path: str | PathLike[str], lang: Lang = "en") -> None:
    target = Path(path)
    if target.suffix.lower() != ".xlsx":
        en, zh = "The template is an xlsx workbook.", "模板是 xlsx 工作簿。"
        raise refusal(target.name, en, zh, "End the name in .xlsx.", "文件名请以 .xlsx 结尾。")
    write_file(target, template_bytes(lang))


def template_bytes(lang: Lang) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        writer = _Writer(book, lang)
        for table in PARTS.values():
            (writer.across if table in LISTS else writer.down)(table)
        writer.guide()
    return stream.getvalue()


def _offered(table: Table) -> list[Field]:
    return [field for field in table.fields if field not in ACROSS and field.name != "format"]


class _Writer:
    def __init__(self, book: Any, lang: Lang) -> None:
        self._book = book
        self._lang: Lang = lang
        frame = {"valign": "top", "border": 1, "border_color": "#A6B1BF"}
        heading = frame | {"bold": True, "text_wrap": True}
        self._required = book.add_format(heading | {"bg_color": "#FCE8B2"})
        self._optional = book.add_format(heading | {"bg_color": "#DFE8F3"})
        self._text = book.add_format({"num_format": "@"})
        self._boxes = {True: book.add_format(frame), False: book.add_format(frame | {"num_format": "@"})}
        self._bold = book.add_format({"bold": True})

    def across(self, table: Table) -> None:
        sheet = self._book.add_worksheet(table.label.say(self._lang))
        for column, field in enumerate(_offered(table)):
            title = header(field, self._lang)
            width = max(8, *map(wcswidth, (*title.split("\n"), *options(field, self._lang)))) + 3
            sheet.set_column(column, column, width, None if field.kind == "number" else self._text)
            sheet.write_string(0, column, title, self._required if field.required else self._optional)
            self._advise(sheet, (1, column, MAX_ROWS - 1, column), field)
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 3 if table is MEASUREMENTS else 0)
        for row, (test, hertz, phase) in enumerate(_USUAL if table is MEASUREMENTS else (), 1):
            sheet.write_row(row, 0, (table.by_name["test"].spell(test, self._lang), hertz, phase))

    def down(self, table: Table) -> None:
        lang = self._lang
        sheet = self._book.add_worksheet(table.label.say(lang))
        for column, (title, width) in enumerate(zip(_HEADERS, (42, 18, 30, 60), strict=True)):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, title.say(lang), self._optional)
        for row, field in enumerate(_offered(table), 1):
            style = self._required if field.required else self._optional
            sheet.write_string(row, 0, field.header(lang) + " *" * field.required, style)
            sheet.write_row(row, 1, (field.name, "", self._note(field)))
            sheet.write_blank(row, 2, None, self._boxes[field.kind == "number"])
            self._advise(sheet, (row, 2, row, 2), field)

    def guide(self) -> None:
        lang = self._lang
        sheet = self._book.add_worksheet(GUIDE.say(lang))
        for column, width in enumerate((42, 18, 28, 90)):
            sheet.set_column(column, column, width)
        sheet.write_column(0, 0, [line.say(lang) for line in _INTRODUCTION])
        row = len(_INTRODUCTION) + 1
        for table in PARTS.values():
            sheet.write_string(row, 0, f"{table.label.say(lang)}: {table.note.say(lang)}", self._bold)
            sheet.write_row(row + 1, 0, [title.say(lang) for title in _GUIDE_HEADERS], self._optional)
            for at, field in enumerate(_offered(table), row + 2):
                sheet.write_row(at, 0, (field.header(lang), field.name, span(field), self._note(field)))
            row += len(_offered(table)) + 3

    def _note(self, field: Field) -> str:
        words = ("、" if self._lang == "zh" else ", ").join(options(field, self._lang))
        return field.note.say(self._lang) if field.note else words

    def _advise(self, sheet: Any, area: tuple[int, int, int, int], field: Field) -> None:
        """A drop-down and a prompt. Neither blocks typing, since the reader takes more forms than they offer."""
        source = options(field, "zh" if field.name == "phase" and "earth" not in field.choices else self._lang)
        if source or field.note:
            rule = {"validate": "list", "source": source} if source else {"validate": "any"}
            prompt = field.note.say(self._lang) if field.note else ""
            sheet.data_validation(*area, rule | {"input_message": prompt, "show_error": False})
