"""What a cell can hold besides text and numbers, and how its text is cleaned and quoted."""

import re
from collections import Counter
from typing import Any, NamedTuple

from relayset.grid._problems import Text

_INVISIBLE = dict.fromkeys((0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF))
_SPACES = dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), 0x20)
_PADDING = "".join(chr(code) for code in range(0x3001) if chr(code).isspace()) + "".join(map(chr, _INVISIBLE))
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
ID_CHARACTERS = {wide: code for wide, code in _WIDE.items() if chr(code).isalnum()} | _INVISIBLE | _SPACES
NUMBER_CHARACTERS = _WIDE | _INVISIBLE | _SPACES | {0x2212: 0x2D, 0x2019: 0x27}
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class CellError(Exception):
    def __init__(self, en: str, zh: str, cure_en: str, cure_zh: str) -> None:
        self.words = (en, zh, cure_en, cure_zh)


class Percent(float):
    """The stored fraction of a cell that a spreadsheet shows as a percentage."""


class Unreadable(NamedTuple):
    """A spreadsheet cell that holds no value to read."""

    message: Text
    cure: Text


class Ratio(NamedTuple):
    """A CT's or VT's two ratings, in the units of the relay's fields."""

    primary: float
    secondary: float


def error_cell(code: str) -> Unreadable:
    return Unreadable(
        Text(f"The cell holds the error {code}.", f"单元格是错误值 {code}。"),
        Text("Repair its formula, or type the value.", "请修正公式，或直接填写数值。"),
    )


UNCALCULATED = Unreadable(
    Text("The cell holds a formula with no stored value.", "单元格是公式，但文件中没有保存计算结果。"),
    Text("Open the workbook in Excel or WPS, recalculate and save it.", "请用 Excel 或 WPS 打开，重新计算后保存。"),
)


def show(cell: object) -> str:
    """A cell as a message quotes it."""
    if isinstance(cell, Unreadable):
        return "#"
    if isinstance(cell, list | tuple | dict):
        return "{…}" if isinstance(cell, dict) else "[…]"
    if isinstance(cell, int) and abs(cell) > 1e30:
        return "…"
    text = CONTROLS.sub("?", " ".join((f"{cell:.12g}" if isinstance(cell, float) else str(cell)).split()))
    return text if len(text) <= 60 else text[:60] + "…"


def trim(text: str) -> str:
    return text.strip() if text.isascii() else text.strip(_PADDING)


class Repeats(dict[Any, object]):
    """A mapping of a file in which some keys stood more than once."""

    repeated: tuple[str, ...] = ()

    @classmethod
    def of(cls, pairs: list[tuple[Any, object]]) -> dict[Any, object]:
        """The mapping of these pairs: a plain one where no key is repeated."""
        mapping = dict(pairs)
        if len(mapping) == len(pairs):
            return mapping
        marked = cls(mapping)
        marked.repeated = tuple(str(name) for name, count in Counter(name for name, _ in pairs).items() if count > 1)
        return marked
