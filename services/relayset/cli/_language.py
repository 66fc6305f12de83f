"""The language of a run, known before its arguments are parsed so that help can use it."""

import locale
import os
from collections.abc import Sequence
from typing import Literal, TypeAlias

Lang: TypeAlias = Literal["en", "zh"]


def choose_language(arguments: Sequence[str]) -> Lang:
    """The last `--lang`, else the locale's language."""
    chosen = None
    for before, word in zip(("", *arguments), arguments, strict=False):
        if word == "--":
            break
        if before == "--lang" or word.startswith("--lang="):
            chosen = word.removeprefix("--lang=")
    return "zh" if (chosen or _locale_name()).lower().startswith(("zh", "chinese")) else "en"


def _locale_name() -> str:
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    try:
        return locale.getlocale()[0] or ""
    except ValueError:
        return ""
