"""A line test's waveforms, from COMTRADE or CSV files."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from relayset.formats._limits import refusal
from relayset.formats._waveforms._channels import choose
from relayset.formats._waveforms._comtrade import read_comtrade
from relayset.formats._waveforms._csv import read_csv_waveform
from relayset.formats._waveforms._files import Files, Folder
from relayset.formats._waveforms._recording import Recording
from relayset.grid._linetest import Test, Waveform

__all__ = ["load_waveform", "read_recording"]


def load_waveform(
    path: str | PathLike[str], test: Test, u: Sequence[str] = (), i: Sequence[str] = (), sample_hz: float | None = None
) -> Waveform:
    """The channels that `test` needs, in primary volts and amperes. Raises `InputError`.

    `u` and `i` name them where units, phases and names do not tell. `sample_hz` serves a CSV file with no times.
    """
    path = Path(path)
    return choose(read_recording(Folder(path.parent), path.name, sample_hz), test, u, i)


def read_recording(files: Files, name: str, sample_hz: float | None = None) -> Recording:
    suffix = Path(name).suffix.lower()
    if suffix in (".csv", ".tsv", ".txt"):
        return read_csv_waveform(files.read(name), name, sample_hz)
    if suffix in (".cfg", ".cff"):
        return read_comtrade(files, name)
    if suffix == ".dat":
        return read_comtrade(files, name[:-4] + ".cfg")
    raise refusal(
        name,
        "It is not a waveform file of a known kind.",
        "不是可识别的波形文件。",
        "Name a COMTRADE .cfg or .cff file, or a .csv file.",
        "请指定 COMTRADE 的 .cfg、.cff 文件，或 .csv 文件。",
    )
