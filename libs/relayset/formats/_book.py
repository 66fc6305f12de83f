"""The sheets of a workbook, or the files of a CSV folder, into a draft."""

from relayset.formats._fields import Table
from relayset.formats._headers import fields_named, find_header
from relayset.formats._names import find_table, ignored, is_guide, misspelt_table
from relayset.formats._records import report_unknown_table
from relayset.formats._sheet import Sheet
from relayset.formats._sheet_rows import SheetRows
from relayset.formats._study_sheet import read_study
from relayset.formats._tables import FAULTS, STUDY, TABLES
from relayset.grid._validation._draft import Draft, Record


def read_book(draft: Draft, sheets: list[Sheet]) -> None:
    """Several sheets may hold one table, as two-winding and three-winding transformers often do."""
    for sheet in sheets:
        if not sheet.rows and sheet.widths is not None and find_table(sheet.name):
            cure = ("Export it again, or delete it.", "请重新导出，或删除该文件。")
            draft.warn(Record(None, None, sheet.place()), None, "The file is empty.", "文件是空的。", *cure)
    found = [(sheet, find_table(sheet.name)) for sheet in sheets if sheet.rows]
    absent = [table for table in TABLES.values() if all(table is not other for _, other in found)]
    readers = []
    for sheet, table in found:
        if table is None:
            if not ignored(sheet.name) and not is_guide(sheet.name):
                report_unknown_table(draft, Record(None, None, sheet.place()), sheet.name, _meant(sheet, absent))
        elif table is not STUDY and table is not FAULTS:
            readers.append((table, SheetRows(draft, sheet, table)))
    marks = [reader.decimal_mark() for _, reader in readers]
    agreed = "".join(set(marks)) if len(set(marks) - {""}) == 1 else ""
    for (table, reader), mark in zip(readers, marks, strict=True):
        draft.tables[table.name] += reader.records(mark or agreed)
    for sheet, table in found:
        if table is STUDY:
            read_study(draft, sheet, agreed)


def _meant(sheet: Sheet, absent: list[Table]) -> Table | None:
    """The absent table that a sheet's name resembles, or that its columns would make."""
    if (table := misspelt_table(sheet.name)) in absent:
        return table
    for table in absent:
        header = find_header(sheet, table) if table.required else None
        named = fields_named(table, header.names) if header else set()
        complete = all(not named.isdisjoint((field.name, *field.instead)) for field in table.required)
        if header and complete and 2 * len(named) > len(header.names):
            return table
    return None
