"""Users' text made safe to show, and its width in a terminal or a spreadsheet cell."""

import re
from functools import lru_cache

from wcwidth import wcwidth

# Controls, line separators, direction overrides, lone surrogates and the non-characters that XML refuses.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WIDE = r"\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
# A word, or one Chinese character, with the punctuation that must not begin a line.
_UNBREAKABLE = re.compile(rf"[（“]?(?:[^\s{_WIDE}]+|\S)[，。；：、）”！？]*\s*")


def clean(text: str) -> str:
    """Turn line breaks and tabs into spaces, and spell out other characters that act instead of showing."""
    return _UNSAFE.sub(lambda found: " " if found[0] in "\t\r\n" else ascii(found[0])[1:-1], text)


def width(text: str) -> int:
    """The columns that clean text takes. A Chinese character takes two."""
    return len(text) if text.isascii() else _wide_width(text)


@lru_cache(maxsize=8192)
def _wide_width(text: str) -> int:
    return sum(max(0, int(wcwidth(character))) for character in text)


def wrap(text: str, columns: int) -> list[str]:
    """Break clean text between words or Chinese characters. A word longer than a line stays whole."""
    lines, used = [""], 0
    for piece in _UNBREAKABLE.findall(text):
        if used and used + width(piece.rstrip()) > columns:
            lines.append("")
            used = 0
        lines[-1] += piece
        used += width(piece)
    return [line.rstrip() for line in lines]
