"""File names for users' ids, valid and distinct on Linux, macOS and Windows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from hashlib import sha256

_LONGEST_BYTES = 120
_RESERVED = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def file_stems(ids: Iterable[str]) -> dict[str, str]:
    """An id that is a good file name keeps it. Any other is mended, and gets `~` and a digest of the id."""
    stems = {name: _mended(name) for name in ids}
    uses = Counter(_folded(stem) for stem in stems.values())
    return {
        name: stem if stem == name and uses[_folded(stem)] == 1 else f"{stem}~{_mark(name)}"
        for name, stem in stems.items()
    }


def _mended(name: str) -> str:
    stem = "".join(c if c.isprintable() and c not in '<>:"/\\|?*[]~' else "_" for c in name)
    stem = stem.encode()[:_LONGEST_BYTES].decode(errors="ignore").lstrip(" .-").rstrip(" .")
    return f"_{stem}" if not stem or _RESERVED.match(stem) else stem


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKC", stem).upper().casefold()


def _mark(name: str) -> str:
    return sha256(name.encode(errors="surrogatepass")).hexdigest()[:10]
