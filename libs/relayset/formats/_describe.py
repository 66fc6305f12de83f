"""What a field takes, in words, for the template's notes."""

from relayset.formats._fields import TINY, Field, Table
from relayset.formats._layout import YES_NO, spell
from relayset.formats._tables import defaults
from relayset.grid._problems import Lang, Text


def options(field: Field, lang: Lang) -> list[str]:
    """The words that a drop-down offers."""
    if field.kind == "flag":
        return [word.say(lang) for word in YES_NO]
    return [field.spell(value, lang) for value in field.choices]


def span(field: Field) -> str:
    """A number's possible values."""
    if field.kind not in ("number", "integer"):
        return ""
    return f"{'>0' if field.low == TINY else f'{field.low:.10g}'} … {field.high:.10g}"


def describe(table: Table, field: Field, lang: Lang) -> str:
    parts = [field.note] if field.note else []
    if field.required:
        others = [table.by_name[name].header(lang) for name in field.instead]
        en, zh = "".join(f", or {other}" for other in others), "".join(f"，或填“{other}”" for other in others)
        parts.insert(0, Text(f"Required{en}.", f"必填{zh}。"))
    if field.name != "coefficient" and (words := options(field, lang)):
        parts.append(Text(f"{', '.join(words)}.", f"可填：{'、'.join(words)}。"))
    if (usual := spell(field, defaults(table.name).get(field.name), lang)) is not None:
        shown = usual if isinstance(usual, str) else f"{usual:g}"
        parts.append(Text(f"Blank: {shown}.", f"留空为 {shown}。"))
    return ("" if lang == "zh" else " ").join(part.say(lang) for part in parts)
