"""A case from a file, a folder or an upload."""

from os import PathLike
from os.path import isdir
from pathlib import Path

from relayset.formats._book import read_book
from relayset.formats._document import read_document
from relayset.formats._files import Document, read_file, read_folder
from relayset.formats._limits import read_bytes, refusal
from relayset.formats._parse import finish
from relayset.formats._places import Place
from relayset.grid._case import Case
from relayset.grid._validation._draft import Draft


def load_case(path: str | PathLike[str]) -> Case:
    """Read and validate a workbook (xlsx, xls, et, ods), a folder or zip of CSV files, or a JSON or YAML file.

    Raises `relayset.grid.InputError`, which lists every fault with its place and cure. What was assumed or
    ignored is in the case's `warnings`.
    """
    path = Path(path)
    if not isdir(path):
        return load_bytes(read_bytes(path), path.name)
    draft = Draft(Place(path.name or str(path)))
    read_book(draft, read_folder(draft, path))
    return finish(draft)


def load_bytes(content: bytes, file: str) -> Case:
    """As `load_case`, for a file's content. `file` is its name, which is never opened."""
    draft = Draft(Place(file))
    found = read_file(draft, content, file)
    if isinstance(found, Document):
        read_document(draft, found.data, file)
    elif [sheet.file for sheet in found if sheet.widths is not None] == [file]:
        en, zh = "A CSV file holds one table, and a case has several.", "一个 CSV 文件只是一张表，而算例由多张表组成。"
        cure = (
            "Give the folder that holds them, or a zip file of it.",
            "请指定这些文件所在的文件夹，或其 zip 压缩包。",
        )
        raise refusal(file, en, zh, *cure)
    else:
        read_book(draft, found)
    return finish(draft)
