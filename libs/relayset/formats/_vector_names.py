"""Vector groups as nameplates and older Chinese documents write them."""

import re
from functools import lru_cache

from relayset.grid._validation._spelling import fold
from relayset.grid._vector_group import windings

_DELTAS = str.maketrans(dict.fromkeys("δ△∆▵▲", "d") | dict.fromkeys("‐‑–—−", "-"))
_OLD = re.compile(r"([yz][0on]?|d)/([yz][0on]?|d)(?:/([yz][0on]?|d))?(?:-(\d\d?)(?:-(\d\d?))?|(?<=d)(\d\d?))?")
_MODERN = re.compile(r"(yn|y0|yo|y|d|zn|z)(yn|y|d|zn|z|a)(\d{0,2})(?:(yn|y|d|zn|z)(\d{0,2}))?")


@lru_cache(maxsize=256)
def normal_group(text: str) -> str | None:
    """`YN,yn0,d11`, `Y0/Y0/Δ-12-11` or `ynyn0d11` as `YNyn0d11`; None where it is ambiguous or impossible."""
    typed = fold(text).translate(_DELTAS).replace("auto", "a")
    parts = _old_style(typed) or _modern(typed)
    if parts is None:
        return None
    (first, _), *others = [(re.sub("[0o]", "n", code), clock) for code, clock in parts]
    group = first.upper() + "".join(f"{code}{0 if clock in ('', '12') else int(clock)}" for code, clock in others)
    return group if windings(group) else None


def _old_style(typed: str) -> list[tuple[str, str]] | None:
    """Windings split by slashes, with 0 for a neutral and the clock numbers at the end."""
    match = _OLD.fullmatch(typed)
    if match is None:
        return None
    codes = [code for code in match.group(1, 2, 3) if code]
    clocks = [clock for clock in match.group(4, 5, 6) if clock]
    if match[4] is None and codes[0] not in ("y0", "yo") and any(code.endswith("0") for code in codes):
        return None  # that 0 may be a clock number
    if len(clocks) > len(codes) - 1:
        return None
    return list(zip(codes, [""] * (len(codes) - len(clocks)) + clocks, strict=True))


def _modern(typed: str) -> list[tuple[str, str]] | None:
    match = _MODERN.fullmatch(re.sub(r"[,、/._-]", "", typed))
    if match is None:
        return None
    parts = [(match[1], ""), (match[2], match[3])] + ([(match[4], match[5])] if match[4] else [])
    # In "Y/Y0" and "Y0,y0" the last 0 may be a neutral or a clock number.
    unclear = match[1] in ("y0", "yo") or ("/" in typed and match[1] != "yn")
    return None if unclear and any(code in ("y", "z") and clock == "0" for code, clock in parts) else parts
