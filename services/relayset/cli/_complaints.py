"""Warnings and errors, as the user reads them on standard error."""

import errno
from collections.abc import Iterable
from traceback import format_exception

from relayset.cli._console import tell
from relayset.documents._text import clean
from relayset.documents._words import counted, picker
from relayset.grid._problems import InputError, Lang, Problem, Text

_IN_THE_WAY = Text("A file is in the way. Choose another place.", "该位置已有同名文件，请另选位置。")
_DENIED = Text(
    "Permission denied. Close the file if it is open in another program, or choose another place.",
    "没有权限。如文件已在其他程序中打开，请先关闭，或另选位置。",
)
_CAUSES = {
    errno.EACCES: _DENIED,
    errno.EPERM: _DENIED,
    errno.EEXIST: _IN_THE_WAY,
    errno.ENOTDIR: Text(
        "A file stands where a folder is needed. Choose another place.", "此处应为文件夹，却是文件，请另选位置。"
    ),
    errno.EISDIR: Text("This is a folder. Name a file.", "这是文件夹，请给出文件名。"),
    errno.ENOENT: Text("There is no such file or folder. Check the path.", "文件或文件夹不存在，请检查路径。"),
    errno.ENOSPC: Text("The disk is full. Free some space.", "磁盘已满，请清理空间。"),
    errno.EROFS: Text("The disk is read-only. Choose another place.", "磁盘只读，请另选位置。"),
    errno.ENAMETOOLONG: Text("The name is too long. Choose a shorter one.", "名称过长，请缩短。"),
}


class NotDone(Exception):
    """A platform did not do the job, through no fault of the input."""

    def __init__(self, why: Text) -> None:
        super().__init__(why.en)
        self.why = why


def not_done(error: NotDone, lang: Lang) -> None:
    _error(error.why.say(lang), lang)


def warn(text: str, lang: Lang) -> None:
    tell(picker(lang)("warning: ", "警告：") + clean(text))


def warn_of(problems: Iterable[Problem], lang: Lang) -> None:
    for problem in problems:
        warn(problem.say(lang), lang)


def _error(text: str, lang: Lang) -> None:
    tell(picker(lang)("error: ", "错误：") + clean(text))


def refused(error: InputError, lang: Lang) -> None:
    for problem in error.problems:
        _error(problem.say(lang), lang)
    if (number := len(error.problems)) > 1:
        tell(picker(lang)(f"The input was refused: {counted(number, 'problem')}.", f"输入有误，共 {number} 处。"))


def unusable(error: OSError, lang: Lang) -> None:
    cause = _CAUSES[error.errno].say(lang) if error.errno in _CAUSES else error.strerror or str(error)
    place = error.filename2 or error.filename
    _error(f"{place}: {cause}" if place else cause, lang)


def internal(error: Exception, lang: Lang, *, traceback: bool) -> None:
    t = picker(lang)
    if traceback:
        tell("".join(format_exception(error)), end="")
    what = f"{type(error).__name__}: {error}"
    _error(
        t(
            f"relayset failed ({what}). This is a defect: please report it, with the case and the output of --debug.",
            f"relayset 内部出错（{what}）。这是程序缺陷，请附上算例和 --debug 的输出反馈。",
        ),
        lang,
    )
