"""A case into a file or a folder."""

import io
from os import PathLike
from os.path import isdir
from pathlib import Path, PurePath

from relayset.formats._csv import SUFFIXES
from relayset.formats._limits import refusal
from relayset.formats._names import find_table
from relayset.formats._parse import case_data
from relayset.formats._tables import TABLES
from relayset.grid._case import Case
from relayset.grid._problems import Lang


def save_case(case: Case, path: str | PathLike[str], lang: Lang = "en") -> None:
    """Write a case as it was entered, in the format that the path ends in: xlsx, ods, json, yaml or zip (of CSV).

    A folder, or a path with no extension, gets CSV files in place of the tables that it held. `lang` is the language
    of a workbook's or CSV file's headers. Raises `relayset.grid.InputError` where the path cannot be written.
    """
    from relayset.formats._atomic import write_file, write_folder
    from relayset.formats._write_text import csv_files

    target = Path(path)
    if not target.suffix or str(path).endswith(("/", "\\")) or isdir(target):
        write_folder(target, csv_files(case_data(case), lang), _holds_a_table)
    else:
        write_file(target, case_bytes(case, target.name, lang))


def case_bytes(case: Case, file: str, lang: Lang = "en") -> bytes:
    """What `save_case` writes to a file of this name."""
    from relayset.formats._write_text import csv_files, json_bytes, yaml_bytes

    data = case_data(case)
    match PurePath(file).suffix.lower():
        case ".json":
            return json_bytes(data)
        case ".yaml" | ".yml":
            return yaml_bytes(data)
        case ".xlsx":
            from relayset.formats._write_xlsx import xlsx_bytes

            return xlsx_bytes(data, lang)
        case ".ods":
            from relayset.formats._write_ods import ods_bytes

            return ods_bytes(data, lang)
        case ".zip":
            return _zipped(csv_files(data, lang))
    raise refusal(
        file,
        "A case cannot be written in this format.",
        "不能将算例写成这种格式。",
        "End the name in .xlsx, .ods, .json, .yaml or .zip, or name a folder for CSV files.",
        "文件名请以 .xlsx、.ods、.json、.yaml 或 .zip 结尾，或指定一个文件夹以写出 CSV 文件。",
    )


def _zipped(files: dict[str, bytes]) -> bytes:
    from zipfile import ZIP_DEFLATED, ZipFile

    stream = io.BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def _holds_a_table(name: str) -> bool:
    path = PurePath(name)
    return path.suffix.lower() in SUFFIXES and find_table(path.stem) in TABLES.values()
