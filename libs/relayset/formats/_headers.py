"""Where a sheet's header is, under any title and over up to three rows, and what each column is called."""

import re
from typing import NamedTuple

from relayset.formats._fields import Table
from relayset.formats._names import find_column, join_headers
from relayset.formats._sheet import Sheet
from relayset.formats._units import UNITS, key, split_unit

SEARCHED_ROWS = 50
_MOST_ROWS = 3
_NUMERIC = re.compile(r"[+-]?[\d.,]+\s*(?:%|k?[va]|km|mva|s|ω)?", re.IGNORECASE)


class Header(NamedTuple):
    rows: list[int]
    names: dict[int, str]  # by column


def fields_named(table: Table, names: dict[int, str]) -> set[str]:
    return {column.field.name for name in names.values() if (column := find_column(table, name))}


def words(sheet: Sheet, row: int) -> dict[int, str]:
    return {column: cell for column, cell in sorted(sheet.rows[row].items()) if isinstance(cell, str)}


def find_header(sheet: Sheet, table: Table) -> Header | None:
    rows = sorted(sheet.rows)[:SEARCHED_ROWS]
    counts = [len(fields_named(table, words(sheet, row))) for row in rows]
    if not any(counts):
        return None
    first = last = counts.index(max(counts))
    names = words(sheet, rows[first])
    while first and last - first + 1 < _MOST_ROWS and _groups(sheet, table, rows[first - 1], names):
        first -= 1
        names = _stack(table, words(sheet, rows[first]), names)
    while last + 1 < len(rows) and last - first + 1 < _MOST_ROWS and _continues(sheet, table, rows[last + 1], names):
        last += 1
        names = _stack(table, names, words(sheet, rows[last]))
    block = rows[first : last + 1]
    # A header cell merged across columns, with nothing of their own under it, names only the first.
    own = {column for row in block for column in sheet.own(row)}
    return Header(block, {column: name for column, name in names.items() if column in own})


def _stack(table: Table, upper: dict[int, str], lower: dict[int, str]) -> dict[int, str]:
    """A CSV file keeps a merged cell's text only in its first column, so that text is tried on the next ones too."""
    names, group = {}, ""
    for column in sorted(upper.keys() | lower.keys()):
        above, below = upper.get(column, ""), lower.get(column, "")
        if above or not below:
            group = above if below else ""
        elif group and _spans(table, group, below):
            above = group
        names[column] = join_headers(table, above, below)
    return names


def _spans(table: Table, group: str, below: str) -> bool:
    """A unit also spans a middle row's groups, which name no field until the row under them is added."""
    if find_column(table, join_headers(table, group, below)):
        return True
    return key(group) in UNITS and not find_column(table, below)


def _wordy(sheet: Sheet, row: int) -> bool:
    return all(isinstance(cell, str) and not _NUMERIC.fullmatch(cell) for cell in sheet.rows[row].values())


def _groups(sheet: Sheet, table: Table, row: int, names: dict[int, str]) -> bool:
    """Whether the row above a header belongs to it, and is not a title."""
    own = sheet.own(row)
    if not _wordy(sheet, row) or not own or (len(own) == 1 and min(own) <= min(names)):
        return False
    upper = words(sheet, row)
    stacked = _stack(table, upper, names)
    before, after = fields_named(table, names), fields_named(table, stacked)
    if after != before and len(after) >= len(before):
        return True
    return any(column in names and split_unit(text)[1] for column, text in upper.items())


def _continues(sheet: Sheet, table: Table, row: int, names: dict[int, str]) -> bool:
    """Whether the row under a header holds units or further names, and is not the first row of data."""
    if not _wordy(sheet, row):
        return False
    lower = words(sheet, row)
    if len(lower) > 1 and names.get(min(lower)) and not any(find_column(table, names.get(at, "")) for at in lower):
        return True  # nothing of it could be data
    stacked = _stack(table, names, lower)
    votes = []
    for column in sheet.own(row):
        text, above = lower[column], find_column(table, names.get(column, ""))
        alone, joined = find_column(table, text), find_column(table, stacked[column])
        if not key(text):
            continue
        if above and above.field.kind == "id":
            if not (alone and joined) and key(text) not in ("单位", "unit", "units"):
                return False
            votes.append(True)
        else:
            votes.append(bool(key(text) in UNITS or alone or (joined and joined != above)))
    return 2 * sum(votes) >= len(votes) > 0
