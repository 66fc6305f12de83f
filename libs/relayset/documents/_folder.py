"""An output folder that can be written again and again.

A job's files are made in a scratch folder, and moved into place only when all are ready. A record
of their digests tells the next run which files are its own to replace or remove. Any other file
that is in the way, or an earlier one that somebody has changed, is moved to `superseded`.
"""

import errno
import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path
from typing import Self

SUPERSEDED = "superseded"


class OutputFolder:
    """Entering it proves that the folder can be written. Nothing in it changes until `publish`."""

    def __init__(self, root: Path, job: str, inputs: Iterable[Path] = ()) -> None:
        self.root = root
        self.set_aside: list[tuple[Path, Path]] = []  # each file that was moved, and where to
        self.strangers: list[Path] = []  # other people's files that stand among the job's and look like them
        self._record = root / f".relayset-{job}"
        self._inputs = {path.resolve() for path in inputs}
        self._made: dict[str, str] = {}

    def __enter__(self) -> Self:
        self._was_there = self.root.exists()
        if self._was_there and not self.root.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), str(self.root))
        self.root.mkdir(parents=True, exist_ok=True)
        try:
            self._scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=self.root))
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.root)) from error
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)
        if not self._was_there:
            with suppress(OSError):
                self.root.rmdir()

    def write(self, name: str, content: bytes | Iterable[str]) -> None:
        """Make the file `name`, a relative path with forward slashes. Text is written as UTF-8."""
        if (self.root / name).resolve() in self._inputs:
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(self.root / name))
        path = self._scratch / name
        path.parent.mkdir(exist_ok=True)
        digest = sha256()
        pieces = [content] if isinstance(content, bytes) else (p.encode(errors="backslashreplace") for p in content)
        with path.open("wb") as file:
            for piece in pieces:
                file.write(piece)
                digest.update(piece)
        self._made[name] = digest.hexdigest()

    def publish(self) -> None:
        """Take away the last run's files, then put this run's in place, so that the two never mix."""
        earlier = self._read_record()
        for name in sorted(earlier.keys() | self._made.keys()):
            self._clear(name, earlier.get(name))
        self._write_record()
        for name in self._made:
            (self.root / name).parent.mkdir(exist_ok=True)
            shutil.move(self._scratch / name, self.root / name)
        kinds = {(Path(name).parent, Path(name).suffix) for name in (*earlier, *self._made) if "/" in name}
        for folder, suffix in sorted(kinds):
            with suppress(OSError):
                self.strangers += sorted(
                    path
                    for path in (self.root / folder).iterdir()
                    if path.suffix == suffix
                    and path.relative_to(self.root).as_posix() not in self._made
                    and not path.name.startswith(("~$", "."))
                )
                (self.root / folder).rmdir()

    def _clear(self, name: str, digest: str | None) -> None:
        path = self.root / name
        if not os.path.lexists(path) or path.resolve() in self._inputs:
            return
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                ours = file_digest(file, "sha256").hexdigest() in (digest, self._made.get(name))
            if ours:
                path.unlink()
                return
        shelf = self.root / SUPERSEDED / name
        shelf.parent.mkdir(parents=True, exist_ok=True)
        places = (shelf if n == 1 else shelf.with_stem(f"{shelf.stem} ({n})") for n in count(1))
        place = next(place for place in places if not os.path.lexists(place))
        shutil.move(path, place)
        self.set_aside.append((path, place))

    def _read_record(self) -> dict[str, str]:
        """The last run's files. A damaged record counts as none, and a name outside the folder is ignored."""
        try:
            files = json.loads(self._record.read_bytes())
        except (FileNotFoundError, ValueError):
            return {}
        if not isinstance(files, dict):
            return {}
        return {name: digest for name, digest in files.items() if isinstance(digest, str) and _is_inside(name)}

    def _write_record(self) -> None:
        draft = self._scratch / self._record.name
        draft.write_text(json.dumps(self._made, indent=0), encoding="ascii")
        draft.replace(self._record)


def _is_inside(name: str) -> bool:
    parts = name.split("/")
    plain = all(part and not part.startswith(".") and not set(part) & set("\\:\0") for part in parts)
    return plain and len(parts) <= 2 and "." in parts[-1]
