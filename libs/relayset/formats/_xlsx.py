"""The sheets of an xlsx workbook.

The XML is read directly, because the fast libraries return a blank for an error cell or a formula with no stored
value, and do not say that a cell is shown as a percentage. Each of those would be a silent misreading.
"""

import posixpath
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from relayset.formats._sheet import Budget, Display, Sheet, built_in_display, display, displayed
from relayset.formats._values import UNCALCULATED, error_cell

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"


def read_xlsx(archive: ZipFile, file: str) -> list[Sheet]:
    main = next(path for kind, path in _links(archive, "").values() if kind == "officeDocument")
    book, links = _root(archive, main), _links(archive, main)
    parts = dict(links.values())
    strings = [_text(item) for item in _root(archive, parts["sharedStrings"])] if "sharedStrings" in parts else []
    displays = _displays(_root(archive, parts["styles"])) if "styles" in parts else {}
    # A program that writes formulas without calculating them stores 0, and asks for a calculation on opening.
    stale = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iterfind("{*}calcPr"))
    budget, sheets = Budget(file), []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        kind, path = links[next((value for name, value in entry.items() if name.endswith("}id")), "")]
        if kind == "worksheet":
            sheets.append(Sheet(file, entry.get("name", ""), budget))
            _read_sheet(archive, path, sheets[-1], strings, displays, stale)
    return sheets


def _root(archive: ZipFile, path: str) -> Element:
    with archive.open(path) as stream:
        return parse(stream).getroot()


def _links(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that `part` refers to."""
    folder, name = posixpath.split(part)
    paths = {path.lower(): path for path in archive.namelist()}
    found = {}
    for link in _root(archive, posixpath.join(folder, "_rels", name + ".rels")):
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if path.lower() in paths:
            found[link.get("Id", "")] = (link.get("Type", "").rpartition("/")[2], paths[path.lower()])
    return found


def _text(item: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    text = "".join(run.text or "" for path in ("{*}t", "{*}r/{*}t") for run in item.iterfind(path))
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _displays(styles: Element) -> dict[str, Display]:
    custom = {item.get("numFmtId"): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/{*}numFmt")}
    ids = [style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return {str(n): display(custom[i]) if i in custom else built_in_display(int(i)) for n, i in enumerate(ids)}


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters))) - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, _column(letters)


def _read_sheet(
    archive: ZipFile, path: str, sheet: Sheet, strings: list[str], displays: dict[str, Display], stale: bool
) -> None:
    row = -1
    with archive.open(path) as stream:
        for _, element in iterparse(stream):
            if element.tag.endswith("}row"):
                row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag[:-3]
                for cell in element.findall(space + "c"):
                    reference = cell.get("r")
                    column = _column(reference.rstrip(_DIGITS)) if reference else column + 1
                    if len(cell):
                        sheet.put(row, column, _value(cell, space, strings, displays, stale))
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                first, _, last = element.get("ref", "").partition(":")
                sheet.merge(*_position(first), *_position(last or first))


def _value(cell: Element, space: str, strings: list[str], displays: dict[str, Display], stale: bool) -> object:
    kind, stored = cell.get("t", "n"), cell.findtext(space + "v")
    if kind == "inlineStr":
        return "".join(map(_text, cell.findall(space + "is")))
    if cell.find(space + "f") is not None and (stored is None or (kind == "n" and stored in ("", "0" * stale))):
        return UNCALCULATED
    if not stored:
        return None
    match kind:
        case "s":
            return strings[int(stored)]
        case "n":
            return displayed(float(stored), displays.get(cell.get("s", "0"), "number"))
        case "b":
            return stored in ("1", "true")
        case "e":
            return error_cell(stored[:20])
    return stored
