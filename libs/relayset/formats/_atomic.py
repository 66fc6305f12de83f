"""Writing that leaves either the old content or the new, never a part of one."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from relayset.formats._limits import refusal


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """The real target, and a scratch folder on its file system."""
    try:
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".relayset-", dir=target.parent) as scratch:
            yield target, Path(scratch)
    except OSError as error:
        raise refusal(
            str(path),
            f"It cannot be written: {error.strerror}.",
            f"无法写入：{error.strerror}。",
            "Check the path, its permissions and the free space, and close any program that has it open.",
            "请核对路径、权限和剩余空间，并关闭占用它的程序。",
        ) from None


def _write(path: Path, content: bytes, replaces: Path) -> None:
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if replaces.is_file():
        shutil.copymode(replaces, path)


def write_file(path: Path, content: bytes) -> None:
    with _beside(path) as (target, scratch):
        _write(scratch / "new", content, target)
        os.replace(scratch / "new", target)


def write_folder(path: Path, files: Mapping[str, bytes], superseded: Callable[[str], bool]) -> None:
    """In a folder that exists, the superseded files go and the others stay. A failure puts the old ones back."""
    with _beside(path) as (target, scratch):
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        old.mkdir()
        for name, content in files.items():
            _write(new / name, content, target / name)
        if not target.exists():
            os.replace(new, target)
            return
        moves = [(file, old / file.name) for file in target.iterdir() if file.is_file() and superseded(file.name)]
        moves += [(new / name, target / name) for name in files]
        done: list[tuple[Path, Path]] = []
        try:
            for here, there in moves:
                os.replace(here, there)
                done.append((here, there))
        except BaseException:
            for here, there in reversed(done):
                os.replace(there, here)
            raise
