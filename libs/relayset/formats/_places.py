"""Where in a file a value stands, in the words of each kind of file."""

from dataclasses import dataclass, field

from relayset.formats._values import show
from relayset.grid._problems import Text


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass
class Place:
    """A file, a list in a JSON or YAML file, or a sheet.

    `columns` gives a field's column and header; `rows` gives its row on a sheet that lists fields downward.
    """

    file: str
    part: Text | None = None
    columns: dict[str, tuple[int, str]] = field(default_factory=dict)
    rows: dict[str, int] = field(default_factory=dict)

    def locate(self, row: int | None, field: str | None, label: str | None) -> tuple[int | None, Text]:
        row = self.rows.get(field or "", row)
        parts = [Text(self.file, self.file)] if self.file else []
        if self.part:
            parts.append(self.part)
        if row is not None:
            en, zh = (f" ({label})", f"（{label}）") if label else ("", "")
            parts.append(Text(f"row {row}{en}", f"第 {row} 行{zh}"))
        if field in self.columns:
            index, header = self.columns[field]
            letters, header = column_letters(index), show(header)
            en, zh = (f" ({header})", f"（{header}）") if header else ("", "")
            parts.append(Text(f"column {letters}{en}", f"{letters} 列{zh}"))
        elif field:
            parts.append(Text(show(field), show(field)))
        return row, Text(", ".join(p.en for p in parts) or "case", "，".join(p.zh for p in parts) or "算例")
