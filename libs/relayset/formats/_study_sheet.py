"""The study's sheet: names down one column with a value beside each, or one record under a header."""

from relayset.formats._headers import fields_named, words
from relayset.formats._names import Column, find_column, ignored
from relayset.formats._numbers import decimal_mark
from relayset.formats._records import fill, refuse_twice, report_unknown
from relayset.formats._sheet import Sheet
from relayset.formats._sheet_rows import SheetRows
from relayset.formats._tables import STUDY
from relayset.formats._units import key
from relayset.grid._validation._draft import Draft, Record

_VALUE_HEADERS = ("value", "values", "值", "取值", "数值", "参数值", "设置值", "设定值", "内容")


def read_study(draft: Draft, sheet: Sheet, decimal: str) -> None:
    rows = sorted(sheet.rows)
    headers = ((row, i) for row in rows for i, text in words(sheet, row).items() if key(text) in _VALUE_HEADERS)
    # A title may say "Values" too, so a cell with others on its left is preferred.
    header = min(headers, key=lambda at: (at[1] == min(sheet.rows[at[0]]), len(sheet.own(at[0])) < 2), default=None)
    if header is None and _runs_across(sheet, rows):
        reader = SheetRows(draft, sheet, STUDY)
        records = reader.records(reader.decimal_mark() or decimal)
    else:
        records = [_read_down(draft, sheet, [row for row in rows if not header or row > header[0]], header, decimal)]
    for record in records:
        for field in sorted(record.keys() & draft.study.keys()):
            refuse_twice(draft, record, field)
        draft.study.update(record)
        draft.study.bad |= record.bad
        draft.study.origin, draft.study.row = record.origin, record.row


def _runs_across(sheet: Sheet, rows: list[int]) -> bool:
    counts = [len(fields_named(STUDY, words(sheet, row))) for row in rows]
    if sum(counts) != 1:
        return max(counts, default=0) > 1
    at = counts.index(1)
    return at + 1 < len(rows) and len(sheet.own(rows[at])) == len(sheet.own(rows[at + 1])) == 1


def _read_down(draft: Draft, sheet: Sheet, rows: list[int], header: tuple[int, int] | None, decimal: str) -> Record:
    place = sheet.place()
    record = Record("study", None, place)
    entries: list[tuple[Column, object]] = []
    unknown: list[str] = []
    name_columns = {index for row in rows for index in sheet.rows[row]}
    if header:  # the names stand left of the values, unless nothing does
        name_columns = {index for index in name_columns if index < header[1]} or name_columns - {header[1]}
    for row in rows:
        own = sheet.own(row)
        names = {i: cell for i, cell in own.items() if isinstance(cell, str) and i in name_columns}
        if not names or ignored(names[min(names)]):
            continue
        known = [(index, column) for index, name in names.items() if (column := find_column(STUDY, name))]
        # The name may stand twice, as a label and as the field's own name.
        after = max((i for i, column in known if column.field is known[0][1].field), default=min(names))
        index = header[1] if header else after + 1
        while (row, index) in sheet.copies:
            index += 1
        if index not in own:
            continue
        name = known[0][1].field.name if known else names[max(names) if header else after]
        repeated = name in place.rows
        place.rows[name], place.columns[name] = row + 1, (index, names[after]) if known else (after, "")
        if not known:
            unknown.append(name)
        elif repeated:
            refuse_twice(draft, record, name)
        else:
            entries.append((known[0][1], own[index]))
    mark = decimal_mark(cell for column, cell in entries if column.field.kind == "number")
    fill(draft, record, entries, mark or decimal)
    for name in unknown:
        if meant := report_unknown(draft, STUDY, record, name, frozenset(place.rows)):
            record.spoil(meant)
    return record
