"""A list of faults from a file, checked against its case."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from relayset.formats._document import read_rows
from relayset.formats._files import Document, read_file
from relayset.formats._limits import read_bytes, refusal
from relayset.formats._names import find_table
from relayset.formats._places import Place
from relayset.formats._records import refuse_twice
from relayset.formats._sheet import Sheet
from relayset.formats._sheet_rows import SheetRows
from relayset.formats._tables import FAULTS
from relayset.grid._case import Case
from relayset.grid._faults import Fault
from relayset.grid._problems import Problem
from relayset.grid._validation._draft import Draft, Record
from relayset.grid._validation._fault_checks import check_faults


def load_faults(path: str | PathLike[str], case: Case, warn: Callable[[Problem], object] | None = None) -> list[Fault]:
    """The faults of a JSON, YAML, CSV or workbook file, in its order.

    Raises `InputError` with every mistake. `warn` is told of what was ignored, such as an extra column.
    """
    path = Path(path)
    draft = Draft(Place(path.name))
    return _faults(draft, read_file(draft, read_bytes(path), path.name), path.name, case, warn)


def parse_faults(data: object, case: Case) -> list[Fault]:
    """As `load_faults`, from JSON-shaped data: a list of faults, or a mapping that holds one under `faults`."""
    return _faults(Draft(Place("")), Document(data), "", case, None)


def _faults(
    draft: Draft, found: Document | list[Sheet], file: str, case: Case, warn: Callable[[Problem], object] | None
) -> list[Fault]:
    lists = _from_data(draft, found.data, file) if isinstance(found, Document) else _from_sheets(draft, found)
    if not lists:
        example = '{"faults": [{"mode": "max", "type": "3ph", "bus": "A"}]}'
        cure = (f"Write it like {example}, or on a sheet named faults.", f"请按 {example} 填写，或列在“故障”表中。")
        raise refusal(file, "It holds no list of faults.", "文件中没有故障列表。", *cure)
    records = [record for rows in lists for record in rows]
    check_faults(draft, records, case)
    draft.raise_errors()
    if warn:
        for warning in draft.warnings:
            warn(warning)
    return [Fault(**{name: value for name, value in record.items() if name != "note"}) for record in records]


def _from_data(draft: Draft, data: object, file: str) -> list[list[Record]]:
    if not isinstance(data, Mapping):
        return [read_rows(draft, FAULTS, data, file)]
    for name in getattr(data, "repeated", ()):
        refuse_twice(draft, draft.whole, name)
    return [read_rows(draft, FAULTS, rows, file) for name, rows in data.items() if find_table(str(name)) is FAULTS]


def _from_sheets(draft: Draft, sheets: list[Sheet]) -> list[list[Record]]:
    filled = [sheet for sheet in sheets if sheet.rows]
    chosen = filled if len(filled) == 1 else [sheet for sheet in filled if find_table(sheet.name) is FAULTS]
    readers = [SheetRows(draft, sheet, FAULTS) for sheet in chosen]
    return [reader.records(reader.decimal_mark()) for reader in readers]
