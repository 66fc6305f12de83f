"""A line test from a file, a folder or an upload."""

import io
import os
import posixpath
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from relayset.formats._files import Document, read_file
from relayset.formats._limits import MAX_BYTES, read_bytes, refusal, unreadable
from relayset.formats._linetest._book import read_book
from relayset.formats._linetest._build import build
from relayset.formats._linetest._document import read_document
from relayset.formats._places import Place
from relayset.formats._values import show
from relayset.formats._waveforms._files import Archive, Files, Folder, NoFiles, too_long
from relayset.grid._linetest import LineTest
from relayset.grid._validation._draft import Draft

_RECORDS = (".json", ".yaml", ".yml", ".xlsx", ".xlsm", ".xls", ".et", ".ods")
_WAVEFORMS = (".cfg", ".cff", ".dat", ".csv", ".tsv")


def load_linetest(path: str | PathLike[str]) -> LineTest:
    """Read a record, or the one in a folder or zip file, with the waveform files that it names.

    Raises `InputError`, which lists every fault with its place and cure. The record may name any file that this
    process can read, so a record from somebody else goes through `load_linetest_bytes`.
    """
    path = Path(path)
    if os.path.isdir(path):
        try:
            path /= _only_record(os.listdir(path), str(path))
        except OSError as error:
            raise unreadable(path, error) from None
    return _load(read_bytes(path), path.name, Folder(path.parent))


def load_linetest_bytes(content: bytes, file: str) -> LineTest:
    """As `load_linetest`, for a file's content. Nothing on disk is opened: waveforms come in the same zip file."""
    return _load(content, file, NoFiles())


def parse_linetest(data: Mapping[str, Any]) -> LineTest:
    """The line test of JSON-shaped data, which cannot name waveform files."""
    draft = _draft("record")
    read_document(draft, data, "")
    return build(draft, NoFiles())


def _draft(file: str) -> Draft:
    draft = Draft(Place(file))
    draft.tables = {}
    return draft


def _load(content: bytes, file: str, files: Files) -> LineTest:
    if len(content) > MAX_BYTES:
        raise too_long(file, MAX_BYTES, "bytes", "字节")
    if not content.startswith(b"PK"):
        return _read(content, file, files)
    try:
        archive = ZipFile(io.BytesIO(content))
    except Exception as error:  # damage shows as errors of almost any type
        en, zh = "The workbook or zip file is damaged.", "工作簿或压缩包已损坏。"
        raise refusal(file, en, zh, "Save or copy it again.", "请重新保存或复制。") from error
    with archive:
        if {"_rels/.rels", "content.xml"} & set(archive.namelist()):
            return _read(content, file, files)
        packed = Archive(archive)
        packed.home, name = posixpath.split(_only_record(packed.members, file))
        return _read(packed.read(name), name, packed)


def _read(content: bytes, file: str, files: Files) -> LineTest:
    if file.lower().endswith(_WAVEFORMS):
        raise refusal(
            file,
            "A waveform or a single table is not the record of a line test.",
            "波形文件或单张表格不是线路试验记录。",
            "Give a workbook, JSON or YAML record. `relayset template --linetest` writes a blank one.",
            "请提供工作簿、JSON 或 YAML 记录；`relayset template --linetest` 可生成空白工作簿。",
        )
    draft = _draft(file)
    found = read_file(draft, content, file)
    if isinstance(found, Document):
        read_document(draft, found.data, file)
    else:
        read_book(draft, found)
    return build(draft, files, skip_blank=not isinstance(found, Document))


def _only_record(names: Iterable[str], holder: str) -> str:
    paths = [PurePosixPath(name) for name in sorted(names)]
    paths = [p for p in paths if p.suffix.lower() in _RECORDS and not p.name.startswith((".", "~$", "#", "_"))]
    paths = [path for path in paths if path.stem.lower() == "test"] or paths
    if len(paths) == 1:
        return str(paths[0])
    shown = ", ".join(show(str(path)) for path in paths[:8])
    raise refusal(
        holder,
        f"It holds several files that could be the record: {shown}." if paths else "It holds no record.",
        f"其中有多个文件可能是试验记录：{shown}。" if paths else "其中没有试验记录。",
        "Keep one workbook, JSON or YAML file in it, or call the record test.json or test.xlsx.",
        "请只保留一个工作簿、JSON 或 YAML 文件，或把记录命名为 test.json、test.xlsx。",
    )
