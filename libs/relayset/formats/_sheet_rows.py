"""One sheet's rows as the records of a table."""

import re

from relayset.formats._fields import Table
from relayset.formats._headers import Header, fields_named, find_header
from relayset.formats._limits import MAX_ROWS, too_large
from relayset.formats._names import Column, find_column, ignored, is_serial
from relayset.formats._numbers import decimal_mark
from relayset.formats._places import column_letters
from relayset.formats._records import fill, or_instead, refuse_twice, report_unknown, require
from relayset.formats._sheet import Cells, Sheet
from relayset.formats._units import key
from relayset.formats._values import show
from relayset.grid._validation._draft import Draft, Record

_TOTAL = re.compile(r"(?:[合总小]\s*计|(?:sub|grand )?totals?|sum)\s*[:：]?", re.IGNORECASE)
_REMARK = re.compile(
    r"#(?!\d)|//|(?:备?注|说明|编制|制表|填表|审核|校核|批准|日期|notes?|remarks?|source)人?\s*\d*\s*[:：、.]",
    re.IGNORECASE,
)
_PER_UNIT = re.compile(r"标[幺么]|per[ -]unit|\bp\.?u\b", re.IGNORECASE)


class SheetRows:
    """Reads the header at once and the rows on request, when the decimal mark of the whole file is known."""

    def __init__(self, draft: Draft, sheet: Sheet, table: Table) -> None:
        self._draft, self._sheet, self._table = draft, sheet, table
        self._place = sheet.place()
        self._columns: dict[int, Column] = {}
        self._lacking: frozenset[str] = frozenset()  # fields whose fault has been reported for the whole column
        self._rows: list[int] = []
        self._header = header = find_header(sheet, table) or Header([], {})
        if len(sheet.rows) > MAX_ROWS + len(header.rows):
            raise too_large(sheet.file, MAX_ROWS, f"rows of {table.name}", f"行{table.label.zh}")
        if header.rows:
            repeats = [sheet.rows[row] for row in header.rows]
            self._rows = [row for row in sorted(sheet.rows) if row > header.rows[-1] and sheet.rows[row] not in repeats]
            if self._rows:
                self._read_header()
        elif any(len(sheet.own(row)) > 1 for row in sheet.rows):
            self._refuse_headless()

    def decimal_mark(self) -> str:
        numeric = [index for index, column in self._columns.items() if column.field.kind == "number"]
        return decimal_mark({self._sheet.rows[row].get(index) for row in self._rows for index in numeric})

    def records(self, decimal: str) -> list[Record]:
        records = []
        for row in self._rows:
            cells = self._sheet.rows[row]
            record = Record(self._table.name, row + 1, self._place, self._lacking)
            if self._is_data(record, row, cells) and self._fits(record, row, cells):
                fill(self._draft, record, ((c, cells[i]) for i, c in self._columns.items() if i in cells), decimal)
                if record or record.bad != self._lacking:
                    require(self._draft, self._table, record)
                    records.append(record)
        return records

    def _at_header(self) -> Record:
        return Record(self._table.name, self._header.rows[0] + 1, self._place)

    def _refuse_headless(self) -> None:
        self._draft.unread.add(self._table.name)
        fields = self._table.required or self._table.fields[:3]
        self._draft.refuse(
            Record(self._table.name, None, self._place),
            None,
            "No header row was found.",
            "找不到表头。",
            f"Put a row of column names above the data: {', '.join(field.name for field in fields)}.",
            f"请在数据上方加一行列名：{'、'.join(field.header('zh') for field in fields)}。",
        )

    def _read_header(self) -> None:
        draft, table, names = self._draft, self._table, self._header.names
        filled = {index for row in self._rows if len(own := self._sheet.own(row)) > 1 for index in own}
        present, lacking = fields_named(table, names), set()
        by_name = "id" not in present and "id" in table.by_name  # names serve where there are no ids
        known = set()
        for index, name in names.items():
            column = find_column(table, name)
            if by_name and (column.field.name == "name" if column else key(name) in ("name", "名称")):
                column = Column(table.by_name["id"])
            if column:
                known.add(index)
                self._add_column(index, name, column, filled)
        present = {column.field.name for column in self._columns.values()}
        for index, name in names.items():
            if index in filled and not (index in known or ignored(name) or is_serial(name)):
                self._place.columns[name] = (index, "")
                lacking.add(report_unknown(draft, table, self._at_header(), name, frozenset(present)) or "")
        for field in table.required:
            if (present | lacking).isdisjoint((field.name, *field.instead)):
                lacking.add(field.name)
                en, zh = f"There is no column {field.name}.", f"缺少“{field.header('zh')}”列。"
                cure_en = f"Add the column {' or '.join((field.name, *field.instead))}."
                draft.refuse(self._at_header(), field.name, en, zh, cure_en, f"请添加{or_instead(table, field)}列。")
        self._lacking = frozenset(lacking - {""})
        self._warn_of_nameless(sorted(index for index in filled - names.keys() if index > min(names, default=0)))
        self._check_title()

    def _add_column(self, index: int, name: str, column: Column, filled: set[int]) -> None:
        """Of two columns for one field, an empty one gives way, and a second one of free text is passed over."""
        field = column.field
        earlier = next((at for at, other in self._columns.items() if other.field is field), None)
        if earlier is not None:
            if index not in filled or (earlier in filled and field.kind == "text"):
                return
            del self._columns[earlier]
        self._columns[index] = column
        self._place.columns[field.name] = (index, name)
        if earlier in filled:
            refuse_twice(self._draft, self._at_header(), field.name)

    def _warn_of_nameless(self, indices: list[int]) -> None:
        if letters := ", ".join(map(column_letters, indices[:8])):
            en, zh = (
                f"Column {letters} has values but no header, and is ignored.",
                f"{letters} 列有内容但没有列名，已忽略。",
            )
            self._draft.warn(
                self._at_header(), None, en, zh, "Name it, or head it with #.", "请加上列名，或以 # 作列名。"
            )

    def _check_title(self) -> None:
        """A title that says "per unit" must not stand over columns that would be read in ohms."""
        above = [
            cell for row, cells in self._sheet.rows.items() if row < self._header.rows[0] for cell in cells.values()
        ]
        if any(isinstance(cell, str) and _PER_UNIT.search(cell) for cell in above):
            for column in self._columns.values():
                if column.bare and column.field.symbol == "Ω":
                    self._draft.refuse(
                        self._at_header(),
                        column.field.name,
                        "The title speaks of per-unit values, and this column states no unit.",
                        "标题提到标幺值，而该列没有注明单位。",
                        "Add (Ω) to the header, or (pu) for a source.",
                        "请在列名后加“(Ω)”；系统电源也可加“(标幺值)”。",
                    )

    def _is_data(self, record: Record, row: int, cells: Cells) -> bool:
        """Notes, totals and signatures are not. A row that might be data is never dropped without a warning."""
        own = self._sheet.own(row) if self._sheet.copies else cells
        given = {self._columns[index].field.name for index in own if index in self._columns}
        if not given:
            return False
        first = own[min(own)]
        total = isinstance(first, str) and _TOTAL.fullmatch(first)
        if len(own) > 1 and all(not given.isdisjoint((f.name, *f.instead)) for f in self._table.required):
            if not total or (row != self._rows[-1] and total[0].isascii()):
                return True
            en, zh = f'The row "{first}" is taken as a total, and is ignored.', f"“{first}”行按合计行处理，已忽略。"
            self._draft.warn(record, None, en, zh, "Delete it, or give it another id.", "请删除该行，或改用其他编号。")
        if total:
            return False
        if isinstance(first, str) and _REMARK.match(first) and (first[0] != "#" or len(own) == 1 or first[1:2] == " "):
            return False
        beside = any((row, index) in self._sheet.copies and cells[index] != first for index in cells)
        if len(own) > 1 or beside or not self._table.required or not isinstance(first, str):
            return True
        if key(first):
            en, zh = (
                f'The row holds only "{show(first)}", and is taken as a note.',
                f"该行只有“{show(first)}”，按注释处理。",
            )
            self._draft.warn(record, None, en, zh, "Complete it, or start it with #.", "请补全该行，或在开头加 #。")
        return False

    def _fits(self, record: Record, row: int, cells: Cells) -> bool:
        """A CSV row that is longer than its header has had a cell split, which shifts every value after it."""
        widths = self._sheet.widths
        if widths is None or max(cells) < (width := max(widths[at] for at in self._header.rows)):
            return True
        self._draft.unread.add(self._table.name)
        self._draft.refuse(
            record,
            None,
            f"The row has {widths[row]} cells, and the header {width}.",
            f"该行有 {widths[row]} 个单元格，而表头只有 {width} 个。",
            "Put quotes round a cell that holds the separator, such as a list or a decimal comma.",
            "含分隔符的单元格（如列表或逗号作小数点的数值）请加引号。",
        )
        return False
