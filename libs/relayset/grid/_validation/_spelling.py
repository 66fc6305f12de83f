"""Comparing names as people type them."""

import difflib
import unicodedata
from collections.abc import Iterable


def fold(text: str) -> str:
    """The text without differences of case, character width or spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def nearest(text: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The name that was most likely meant."""
    folded = {fold(name): name for name in names}
    typed = fold(text)
    letters = sorted(typed)
    close = difflib.get_close_matches(typed, folded, 1, cutoff) or [
        name for name in folded if len(name) == len(typed) > 2 and sorted(name) == letters
    ]
    return folded[close[0]] if close else None
