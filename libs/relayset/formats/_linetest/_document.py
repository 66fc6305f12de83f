"""A record's JSON-shaped data into a draft."""

from collections.abc import Mapping
from typing import Any

from relayset.formats._cells import read_cell
from relayset.formats._document import _Reader
from relayset.formats._fields import Table
from relayset.formats._limits import refusal
from relayset.formats._linetest._parts import find_part, refuse_long, refuse_misspelt
from relayset.formats._linetest._quantities import tidy
from relayset.formats._linetest._tables import HEAD, LISTS, MEASUREMENTS, SECTIONS
from relayset.formats._names import Column, find_column, ignored
from relayset.formats._places import Place
from relayset.formats._records import refuse_twice
from relayset.formats._units import key
from relayset.formats._values import CellError, Repeats, show
from relayset.grid._case import FORMAT as CASE_FORMAT
from relayset.grid._linetest import LINETEST_FORMAT
from relayset.grid._problems import Text
from relayset.grid._validation._draft import Draft, Record

_PHASORS = {"u": ("u_v", "u_deg"), "i": ("i_a", "i_deg")}
_FOR_EACH_PHASE = ("u_v", "u_deg", "i_a", "i_deg", "p_w", "angle_deg")


def read_document(draft: Draft, data: object, file: str) -> None:
    if not isinstance(data, Mapping) or data.get("format") == CASE_FORMAT or "buses" in data:
        shape = f'{{"format": "{LINETEST_FORMAT}", "line": ..., "length_km": ..., "measurements": [...]}}'
        cure = (f"Write it as {shape}.", f"请按 {shape} 的形式填写。")
        raise refusal(file, "It is not the record of a line test.", "这不是线路试验记录。", *cure)
    head: list[tuple[str, object]] = []
    unknown: list[tuple[str, object]] = []
    for name, value in _entries(data):
        table = None if find_column(HEAD, name) else find_part(name)
        if table is None or table is HEAD:
            nested = isinstance(value, Mapping | list) and not find_column(HEAD, name)
            (unknown if nested else head).append((name, value))
        elif table.name in draft.tables:
            refuse_twice(draft, draft.whole, name)
        elif value is not None:
            draft.tables[table.name] = _read_part(draft, table, value, Place(file, Text(name, name)))
    head += [entry for entry in unknown if ignored(entry[0]) or not refuse_misspelt(draft, draft.whole, entry[0])]
    record = Record(HEAD.name, None, Place(file or "record"))
    _Reader(draft, HEAD).read(record, _tidied(HEAD, head))
    draft.tables[HEAD.name] = [record]


def _entries(mapping: Mapping[Any, object]) -> list[tuple[str, object]]:
    """A key that the file repeats stands twice, so that it is reported."""
    return [(str(name), mapping.get(name)) for name in (*mapping, *getattr(mapping, "repeated", ()))]


def _tidied(table: Table, entries: list[tuple[str, object]]) -> Mapping[Any, object]:
    columns = (find_column(table, name) for name, _ in entries)
    return Repeats.of([(n, tidy(c.field, v) if c else v) for (n, v), c in zip(entries, columns, strict=True)])


def _read_part(draft: Draft, table: Table, value: object, place: Place) -> list[Record]:
    whole, reader = Record(table.name, None, place), _Reader(draft, table)
    rows: list[tuple[int | None, object]] = [(None, value)] if value != {} else []
    if table in LISTS:
        if not isinstance(value, list | tuple):
            draft.unread.add(table.name)
            cure = ('Write it like [{"name": value, ...}, ...].', '请按 [{"字段": 取值, ...}, ...] 的形式填写。')
            draft.refuse(whole, None, "It is not a list of rows.", "此处应为由行组成的列表。", *cure)
            return []
        rows = [] if refuse_long(draft, whole, table, len(value)) else list(enumerate(value, 1))
    records = []
    for number, row in rows:
        record = Record(table.name, number, place)
        if not isinstance(row, Mapping):
            draft.unread.add(table.name)
            cure = ('Write it like {"name": value, ...}.', '请按 {"字段": 取值, ...} 的形式填写。')
            draft.refuse(record, None, "It is not a mapping of fields.", "此处应为一组“字段: 取值”。", *cure)
            continue
        entries = _entries(row)
        if table is SECTIONS and isinstance(known := row.get("known"), Mapping):
            entries = [entry for entry in entries if entry[0] != "known"] + _entries(known)
        lists = [entry for entry in entries if table is MEASUREMENTS and _holds_numbers(*entry)]
        reader.read(record, _tidied(table, [entry for entry in entries if entry not in lists]))
        for name, items in lists:
            _read_list(draft, record, name, items)
        records.append(record)
    return records


def _holds_numbers(name: str, value: object) -> bool:
    column = find_column(MEASUREMENTS, name)
    return isinstance(value, list | tuple) and column is not None and column.field.name in (*_FOR_EACH_PHASE, "z_ohm")


def _read_list(draft: Draft, record: Record, name: str, items: Any) -> None:
    """Phasors, an impedance, or a reading for each phase. All but the impedance become tuples."""
    column = find_column(MEASUREMENTS, name)
    assert column is not None
    targets: tuple[str, ...] = _PHASORS.get(key(name), (column.field.name,))
    targets = ("r_ohm", "x_ohm") if targets == ("z_ohm",) else targets
    if record.given(*targets):
        refuse_twice(draft, record, name)
        return
    try:
        if targets[0] == "r_ohm":
            record.update(zip(targets, _pair(name, items, targets, column, "[R, X]"), strict=True))
        elif len(targets) == 2:
            phasors = items if not items or isinstance(items[0], list | tuple) else [items]
            pairs = [_pair(name, item, targets, column, "[rms, degrees]") for item in phasors]
            record.update({target: tuple(pair[at] for pair in pairs) for at, target in enumerate(targets)})
        else:
            record[targets[0]] = tuple(_number(column, item) for item in items)
    except CellError as error:
        draft.refuse(record, name, *error.words)


def _pair(name: str, item: object, targets: tuple[str, ...], column: Column, form: str) -> list[float]:
    if not isinstance(item, list | tuple) or len(item) != 2:
        en, zh = f"{show(name)} holds something other than a pair of numbers.", f"{show(name)} 中有不成对的数值。"
        raise CellError(en, zh, f"Write each as {form}.", f"请按 {form.replace('rms, degrees', '有效值, 角度')} 填写。")
    fields = (MEASUREMENTS.by_name[target] for target in targets)
    return [_number(Column(field, column.scale), cell) for field, cell in zip(fields, item, strict=True)]


def _number(column: Column, cell: object) -> float:
    value = read_cell(column, tidy(column.field, cell))
    if not isinstance(value, float):
        raise CellError("A number in the list is blank.", "列表中有空值。", "Fill it in.", "请补全。")
    return value
