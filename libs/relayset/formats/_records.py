"""Cells into records, whatever kind of file they come from."""

import re
from collections.abc import Iterable

from relayset.formats._cells import read_cell
from relayset.formats._fields import Field, Table
from relayset.formats._names import Column, misspelt_field
from relayset.formats._values import CellError, show
from relayset.grid._validation._draft import Draft, Record

_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")


def fill(draft: Draft, record: Record, cells: Iterable[tuple[Column, object]], decimal: str = "") -> None:
    for column, cell in cells:
        field = column.field
        # Nearly every cell of a large case is a plain number in its field's own unit.
        if field.kind == "number" and column.scale == 1:
            if type(cell) is str and decimal != "," and _PLAIN_NUMBER.fullmatch(cell):
                cell = float(cell)
            if (type(cell) is float or type(cell) is int) and field.low <= cell <= field.high:
                record[field.name] = float(cell)
                continue
        try:
            value = read_cell(column, cell, decimal)
        except CellError as error:
            draft.refuse(record, field.name, *error.words)
        else:
            if value is not None:
                record[field.name] = value


def require(draft: Draft, table: Table, record: Record) -> None:
    for field in table.required:
        if field.name not in record and not record.given(field.name, *field.instead):
            draft.refuse(
                record,
                field.name,
                f"{field.name} is missing.",
                f"缺少{field.label.zh}。",
                f"Fill in {' or '.join((field.name, *field.instead))}.",
                f"请填写{or_instead(table, field)}。",
            )


def or_instead(table: Table, field: Field) -> str:
    """A required field and its stand-ins, in Chinese."""
    return "或".join(f"“{table.by_name[name].header('zh')}”" for name in (field.name, *field.instead))


def report_unknown(draft: Draft, table: Table, at: Record, header: str, present: frozenset[str]) -> str | None:
    """Refuse a misspelt header and return the field that it was meant for, or warn that an extra one is passed over."""
    meant, shown = misspelt_field(table, header, present), show(header)
    if meant is None or meant.name in present or meant.kind == "text":
        draft.warn(
            at,
            header,
            f'"{shown}" is not a field of {table.name}, and is ignored.',
            f"“{shown}”不是“{table.label.zh}”表的字段，已忽略。",
            (f'Did you mean "{meant.name}"? ' if meant else "") + "Put # before a name to mark it as your own.",
            (f"是否应为“{meant.header('zh')}”？" if meant else "") + "自用的列可在名称前加 #。",
        )
        return None
    draft.refuse(
        at,
        header,
        f'"{shown}" is not a field of {table.name}.',
        f"“{shown}”不是“{table.label.zh}”表的字段。",
        f'Did you mean "{meant.name}"? If it is your own, put # before its name.',
        f"是否应为“{meant.header('zh')}”？若是自用的列，请在名称前加 #。",
    )
    return meant.name


def refuse_twice(draft: Draft, at: Record, field: str) -> None:
    en, zh = f"{show(field)} is given twice.", f"{show(field)} 重复出现。"
    draft.refuse(at, field, en, zh, "Keep one of the two.", "请只保留一个。")


def report_unknown_table(draft: Draft, at: Record, name: str, meant: Table | None) -> None:
    """Refuse what was meant for a table that the case otherwise lacks; warn of anything else."""
    en, zh = f'"{show(name)}" is not a table of a case', f"“{show(name)}”不是算例中的表"
    if meant is None:
        cure = ("Put # before a name to mark it as your own.", "自用的表可在名称前加 #。")
        draft.warn(at, None, f"{en}, and is ignored.", f"{zh}，已忽略。", *cure)
    else:
        draft.unread.add(meant.name)
        cure_en = f'Did you mean "{meant.name}"? If it is your own, put # before its name.'
        draft.refuse(
            at, None, f"{en}.", f"{zh}。", cure_en, f"是否应为“{meant.label.zh}”？若是自用的表，请在名称前加 #。"
        )
