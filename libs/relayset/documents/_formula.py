"""A bound's formula, shown with its symbols or with the numbers put in."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from markupsafe import Markup, escape

from relayset.documents._figures import significant
from relayset.documents._reasons import symbol_text
from relayset.grid._problems import Lang

_SYMBOL = re.compile(r"\{([^{}]+)\}")
_ANGLES = ("φ", "θ", "α", "δ")


@lru_cache(maxsize=4096)
def _pieces(formula: str) -> tuple[str, ...]:
    """Literal text at the even places, symbols at the odd ones."""
    return tuple(_SYMBOL.split(formula))


def symbols(formula: str) -> tuple[str, ...]:
    return _pieces(formula)[1::2]


def in_symbols(formula: str) -> str:
    return "".join(_pieces(formula))


def in_numbers(formula: str, inputs: Mapping[str, float]) -> str:
    pieces = list(_pieces(formula))
    for at in range(1, len(pieces), 2):
        if pieces[at] in inputs:
            pieces[at] = _number(inputs[pieces[at]], pieces[at].startswith(_ANGLES))
    return "".join(pieces)


@lru_cache(maxsize=8192)
def _number(value: float, angle: bool) -> str:
    text = str(significant(value)) + ("°" if angle else "")
    return f"(−{text[1:]})" if text.startswith("-") else text


@cache
def symbol_html(symbol: str) -> Markup:
    """`Z'_opI` as Z′ with the subscript opI."""
    letter, _, subscript = symbol.replace("'", "′").partition("_")
    name = letter.lstrip("0123456789")
    html = Markup("{}<var>{}</var>").format(letter.removesuffix(name), name)
    return html + Markup("<sub>{}</sub>").format(subscript) if subscript else html


@lru_cache(maxsize=4096)
def formula_html(formula: str, lang: Lang) -> Markup:
    """The formula in symbols, each of which tells its meaning under the pointer."""
    parts = []
    for at, piece in enumerate(_pieces(formula)):
        if at % 2 == 0:
            parts.append(escape(piece))
        elif meaning := symbol_text(piece, lang):
            parts.append(Markup('<span title="{}">{}</span>').format(meaning, symbol_html(piece)))
        else:
            parts.append(symbol_html(piece))
    return Markup("").join(parts)
