"""Which part of a record a key or a sheet's name means."""

from relayset.formats._fields import Table
from relayset.formats._linetest._tables import MAX_ROWS, PARTS
from relayset.formats._names import _SHEET_TRIM, ignored
from relayset.formats._units import key
from relayset.formats._values import show
from relayset.grid._validation._draft import Draft, Record
from relayset.grid._validation._spelling import nearest

_NAMES = {
    key(name): table
    for table in PARTS.values()
    for name in (table.name, *table.label, table.label.zh + table.name, *table.aliases.split())
}


def find_part(name: str) -> Table | None:
    return None if ignored(name) else _NAMES.get(key(name)) or _NAMES.get(_SHEET_TRIM.sub("", key(name)))


def refuse_misspelt(draft: Draft, at: Record, name: str) -> bool:
    """Whether the name resembles that of a part which has not been found, and so was refused."""
    typed = key(name[:200])
    absent = {word: table for word, table in _NAMES.items() if table.name not in draft.tables}
    near = nearest(typed, absent, 0.8 if typed.isascii() else 0.66)
    if near is None:
        return False
    meant = absent[near]
    draft.unread.add(meant.name)
    draft.refuse(
        at,
        None,
        f'"{show(name)}" is not a part of a line test.',
        f"“{show(name)}”不是线路试验记录的组成部分。",
        f'Did you mean "{meant.name}"? If it is your own, put # before its name.',
        f"是否应为“{meant.label.zh}”（{meant.name}）？若是自用内容，请在名称前加 #。",
    )
    return True


def refuse_long(draft: Draft, at: Record, table: Table, rows: int) -> bool:
    if rows > MAX_ROWS:
        draft.unread.add(table.name)
        en, zh = f"It holds more than {MAX_ROWS:,} rows.", f"超过 {MAX_ROWS} 行。"
        draft.refuse(at, None, en, zh, "Keep one line's test in a record.", "一份记录只填一条线路的试验。")
    return rows > MAX_ROWS
